package whole

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyWriteFileReplaces(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	path := filepath.Join(dir, "a")
	if err := errors.Join(WriteFile(path, []byte("first")), WriteFile(path, []byte("second"))); err != nil {
		t.Fatal(err)
	}
	if err := CreateFile(path, []byte("third")); !errors.Is(err, os.ErrExist) {
		t.Errorf("creating a file that exists gave %v", err)
	}
	data, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(dir); string(data) != "second" || len(files) != 1 {
		t.Errorf("the file holds %q, among %v", data, files)
	}
}
