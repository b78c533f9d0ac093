package notation_test

import (
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func readArchive(t testing.TB, name string) *txtar.Archive {
	archive, err := txtar.ParseFile("testdata/" + name + ".txtar")
	if err != nil {
		t.Fatal(err)
	}
	return archive
}

func knownProblems(t testing.TB) []txtar.File {
	return append(readArchive(t, "problems").Files, readArchive(t, "hard").Files...)
}

func parse(t testing.TB, text string) *notation.Model {
	t.Helper()
	m, err := notation.Parse(text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return m
}

const (
	domain = "0 < x < 1\n0 < t < 1\n"
	start  = "u(x, 0) = sin(pi x)\n"
	ends   = "u(0, t) = 0\nu(1, t) = 0\n"
	rest   = "\n" + domain + start + ends
	heat   = "u_t = u_xx" + rest
)
