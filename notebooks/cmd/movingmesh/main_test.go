package main

import (
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
)

func TestDispatch(t *testing.T) {
	failing := command{"fail", "", func(context.Context, []string, io.Writer, io.Writer) error { return errors.New("no") }}
	for _, c := range []struct {
		line   string
		status int
		want   string
	}{
		{"", 2, "Usage"},
		{"help", 0, "execute notebooks"},
		{"--help", 0, "execute notebooks"},
		{"help run", 0, "-out DIR"},
		{"walk", 2, `unknown command "walk"`},
		{"run -fast", 2, "-fast"},
		{"run -timeout -1s", 2, "negative"},
		{"run -timeout 60", 2, "such as 60s"},
		{"run -timeout soon", 2, "such as 60s"},
		{"version", 0, "commit"},
		{"--version", 0, runtime.Version()},
		{"help version", 0, "Usage: movingmesh version"},
		{"version 2", 2, "no arguments"},
		{"run absent.ipynb", 1, "absent.ipynb"},
		{"fail", 1, "no"},
	} {
		var out strings.Builder
		err := dispatch(t.Context(), append([]command{failing}, commands...), strings.Fields(c.line), &out, io.Discard)
		if err != nil {
			out.WriteString(err.Error())
		}
		if exitStatus(err) != c.status || !strings.Contains(out.String(), c.want) {
			t.Errorf("%q: got status %d and %q, want %d and %q", c.line, exitStatus(err), &out, c.status, c.want)
		}
	}
}
