package main

import (
	"io"
	"strings"
	"testing"
)

func TestLabRefusesBadCommandLines(t *testing.T) {
	for args, want := range map[string]string{
		"-port 65536":    "-port 65536",
		"-port -1":       "-port -1",
		"-port eighty":   "want a whole number",
		"-port 070000":   "-port 70000",
		"-ip 0.0.0.0":    "-ip",
		"00-index.ipynb": "takes no arguments",
	} {
		err := labCommand(t.Context(), strings.Fields(args), io.Discard, io.Discard)
		if exitStatus(err) != 2 || !strings.Contains(err.Error(), want) {
			t.Errorf("lab %s: got %v, want a usage error that mentions %q", args, err, want)
		}
	}
}

func TestLabHelp(t *testing.T) {
	var help strings.Builder
	err := labCommand(t.Context(), []string{"-h"}, io.Discard, &help)
	if exitStatus(err) != 0 || !strings.Contains(help.String(), "first free one from 8888") {
		t.Errorf("lab -h: %v\n%s", err, &help)
	}
}
