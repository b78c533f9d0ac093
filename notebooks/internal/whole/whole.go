// Package whole writes files that appear whole or not at all.
package whole

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
)

// WriteFile creates or replaces a file, and any directories above it. An
// interruption leaves either the old contents or the new.
func WriteFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), ".movingmesh-"+rand.Text())
	err := os.WriteFile(draft, data, 0o666)
	if old, statErr := os.Stat(path); err == nil && statErr == nil {
		err = os.Chmod(draft, old.Mode().Perm())
	}
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}

// CreateFile writes a new file. If there is one, the error is [os.ErrExist].
func CreateFile(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
