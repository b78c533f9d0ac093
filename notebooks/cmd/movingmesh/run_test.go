package main

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
	"github.com/movingmesh/movingmesh/notebooks/show"
)

const (
	drawingNotebook = "\ufeff" + `{"nbformat": 4, "metadata": {"unknown": "kept"}, "cells": [
{"cell_type": "code", "source": "import (\r\n\"gonum.org/v1/plot\"\r\n\"github.com/movingmesh/movingmesh/notebooks/show\"\r\n)"},
{"cell_type": "code", "metadata": {"tags": ["figure-5"]}, "source": "%%\r\nshow.Plot(plot.New())\r\nshow.Plot(plot.New())"},
{"cell_type": "code", "source": "%%\r\nshow.Plot(plot.New())"}]}`
	failingNotebook = `{"cells": [{"cell_type": "markdown", "source": ""}, {"cell_type": "code", "source": "%%\n\npanic(1)"}]}`
)

func saveNotebook(t *testing.T, path, text string) string {
	t.Helper()
	if err := whole.WriteFile(path, []byte(text)); err != nil {
		t.Fatal(err)
	}
	return path
}

func fileText(path string) string { return string(show.Must(os.ReadFile(path))) }

func TestRunWritesCopiesAndFigures(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "with spaces")
	path, out := saveNotebook(t, filepath.Join(dir, "a b.ipynb"), drawingNotebook), filepath.Join(dir, "out")
	saveNotebook(t, filepath.Join(out, "a b-figures", "figure-9.png"), "stale")
	if err := runCommand(t.Context(), []string{path, "-out", out}, io.Discard, io.Discard); err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, e := range show.Must(os.ReadDir(filepath.Join(out, "a b-figures"))) {
		names = append(names, e.Name())
	}
	if want := []string{"cell-3.png", "figure-5-2.png", "figure-5.png"}; !slices.Equal(names, want) {
		t.Errorf("the figures are %q, want %q", names, want)
	}
	if text := fileText(filepath.Join(out, "a b.ipynb")); !strings.Contains(text, `"unknown": "kept"`) || !strings.Contains(text, "image/png") {
		t.Errorf("the copy lacks its metadata or figures:\n%.500s", text)
	}
	if fileText(path) != drawingNotebook {
		t.Error("the original has changed")
	}
}

func TestRunRewritesOnlyWhatSucceeds(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	bad := saveNotebook(t, filepath.Join(dir, "bad.ipynb"), failingNotebook)
	good := saveNotebook(t, filepath.Join(dir, "good.ipynb"), drawingNotebook)
	err := runCommand(t.Context(), []string{"-inplace", "-out", t.TempDir(), dir}, io.Discard, io.Discard)
	if exitStatus(err) != 1 || !strings.Contains(err.Error(), "bad.ipynb: cell 2, line 3: panic: 1") {
		t.Errorf("got %v", err)
	}
	if fileText(bad) != failingNotebook || !strings.Contains(fileText(good), "image/png") {
		t.Error("want the good notebook rewritten, and only that")
	}
}

func TestRunKeepsAnEditMadeMeanwhile(t *testing.T) {
	path := saveNotebook(t, filepath.Join(t.TempDir(), "a.ipynb"), "edited")
	original := []byte(failingNotebook)
	if err := rewriteNotebook(path, original, show.Must(ipynb.Parse(original))); err == nil || fileText(path) != "edited" {
		t.Errorf("got %v, and the file holds %q", err, fileText(path))
	}
}

func TestRunRefusesToOverwrite(t *testing.T) {
	here, there := t.TempDir(), t.TempDir()
	a := saveNotebook(t, filepath.Join(here, "a.ipynb"), failingNotebook)
	namesake := saveNotebook(t, filepath.Join(there, "a.ipynb"), failingNotebook)
	saveNotebook(t, filepath.Join(here, "a-figures", "cell-1.png"), "")
	for name, args := range map[string][]string{
		"itself":           {"-out", here, a},
		"another original": {"-out", there, a},
		"each other":       {"-out", t.TempDir(), a, namesake},
		"a file":           {"-out", namesake, a},
	} {
		if err := runCommand(t.Context(), args, io.Discard, io.Discard); exitStatus(err) != 2 {
			t.Errorf("%s: got %v, want a refusal", name, err)
		}
	}
	if fileText(a) != failingNotebook || fileText(namesake) != failingNotebook {
		t.Error("an original has changed")
	}
}
