package workspace

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
)

// librarySource returns the directory of the module that this program was built
// from: the clone or module cache where the compiler found it, or else a
// download of the same version.
func librarySource(ctx context.Context) (string, error) {
	if dir := builtFrom(); dir != "" {
		return dir, nil
	}
	reason := "it is no longer where the program was built"
	if version, _ := stamped(buildInfo()); version != "" && !strings.HasSuffix(version, "+dirty") {
		dir, err := download(ctx, version)
		if err == nil || ctx.Err() != nil {
			return dir, err
		}
		reason += fmt.Sprintf(", and cannot be downloaded (%v)", err)
	}
	return "", fmt.Errorf("notebooks are compiled against the source of movingmesh, but %s.\n"+
		"Clone the repository and run this command inside it, or install the command again and run it once before removing the source", reason)
}

// builtFrom returns the directory where the compiler found the library, or "" if
// it is no longer there. Tests replace it.
var builtFrom = func() string {
	if _, file, _, ok := runtime.Caller(0); ok && filepath.IsAbs(file) {
		for dir := range upFrom(filepath.Dir(file)) {
			if isLibrary(dir) {
				return dir
			}
		}
	}
	return ""
}

func download(ctx context.Context, version string) (string, error) {
	// Outside any module, so that no go.mod of the user's has a say.
	out, err := gotool.Go(ctx, os.TempDir(), "mod", "download", "-json", modulePath+"@"+version)
	var result struct{ Dir, Error string }
	if jsonErr := json.Unmarshal(out, &result); jsonErr != nil && err == nil {
		return "", jsonErr
	}
	if result.Error != "" {
		return "", fmt.Errorf("%s", result.Error)
	}
	return result.Dir, err
}
