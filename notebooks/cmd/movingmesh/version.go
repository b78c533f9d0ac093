package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/movingmesh/movingmesh/notebooks/internal/workspace"
)

func versionCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	switch {
	case len(args) == 0:
	case slices.Contains(helpFlags, args[0]):
		_, _ = io.WriteString(stderr, "Usage: movingmesh version\n\nPrints the version, its commit, and the Go that built it.\n")
		return flag.ErrHelp
	default:
		return usageError{fmt.Errorf("version takes no arguments, but was given %q", args[0])}
	}
	_, err := fmt.Fprintf(stdout, "movingmesh %s, %s %s/%s\n", workspace.Version(ctx), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
