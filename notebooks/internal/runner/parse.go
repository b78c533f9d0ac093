package runner

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
)

// A cell is a code cell, parsed as a Go file whose positions are the cell's own.
type cell struct {
	number int // its place in the notebook, from 1
	count  int // the execution count that a kernel would give it
	fset   *token.FileSet
	file   *ast.File
}

// Cell 7 is parsed as the file "cell-7". Line directives pass that name on, so
// the compiler and stack traces give positions in this form.
var cellPosition = regexp.MustCompile(`\bcell-(\d+):(\d+)(?::\d+)?`)

// errorAt blames err on the first cell position in text. It returns nil if
// there is none.
func errorAt(text string, err error) *CellError {
	m := cellPosition.FindStringSubmatch(text)
	if m == nil {
		return nil
	}
	number, _ := strconv.Atoi(m[1])
	line, _ := strconv.Atoi(m[2])
	return &CellError{Cell: number, Line: line, Err: err}
}

func (c *cell) errorf(pos token.Pos, format string, args ...any) error {
	return &CellError{Cell: c.number, Line: c.fset.Position(pos).Line, Err: fmt.Errorf(format, args...)}
}

// bodyName is the name that the cell's main function is given.
func (c *cell) bodyName() string { return fmt.Sprintf("_cell%d", c.number) }

func (c *cell) functions() []*ast.FuncDecl {
	var functions []*ast.FuncDecl
	for _, decl := range c.file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok {
			functions = append(functions, f)
		}
	}
	return functions
}

func (c *cell) hasBody() bool {
	return slices.ContainsFunc(c.functions(), func(f *ast.FuncDecl) bool { return f.Name.Name == c.bodyName() })
}

// parseCells returns the cells that are to be run.
func parseCells(nb *ipynb.Notebook) ([]*cell, error) {
	var cells []*cell
	fset := token.NewFileSet()
	count := 0
	for i, source := range nb.Cells {
		if !source.IsCode() || strings.TrimSpace(source.Source()) == "" || slices.Contains(source.Tags(), "skip-execution") {
			continue
		}
		count++
		if Skips(source) {
			continue
		}
		c := &cell{number: i + 1, count: count, fset: fset}
		if err := c.parse(source.Source()); err != nil {
			return nil, err
		}
		cells = append(cells, c)
	}
	return cells, checkSubset(cells)
}

func (c *cell) parse(source string) error {
	lines := strings.Split(source, "\n")
	text, err := c.goText(lines)
	if err != nil {
		return err
	}
	c.file, err = parser.ParseFile(c.fset, fmt.Sprintf("cell-%d", c.number), text, parser.SkipObjectResolution)
	if list := (scanner.ErrorList{}); errors.As(err, &list) {
		message := list[0].Msg
		if strings.HasPrefix(message, "expected declaration") {
			message += ` (statements go after a line "%%")`
		}
		return &CellError{Cell: c.number, Line: min(list[0].Pos.Line, len(lines)), Err: errors.New(message)}
	} else if err != nil {
		return err
	}
	markExits(c.file)
	for _, f := range c.functions() {
		switch {
		case f.Recv != nil:
		case f.Name.Name == "main":
			f.Name.Name = c.bodyName()
		case f.Name.Name == "init":
			f.Name.Name = initPrefix // Go does not let init be called
		}
	}
	return nil
}

// goText turns the cell into a Go file, line for line. Like GoNB, it looks only
// at how lines begin, even inside a raw string.
func (c *cell) goText(lines []string) (string, error) {
	var b strings.Builder
	b.WriteString("package main; ")
	inBody := false
	for i, line := range lines {
		command := strings.TrimRight(strings.TrimPrefix(line, "//gonb:"), " \t")
		var problem error
		switch {
		case (command == "%%" || command == "%main") && inBody:
			problem = errors.New(`a cell can have only one "%%"`)
		case command == "%%" || command == "%main":
			line, inBody = "func main() {", true
		case len(command) > 1 && (command[0] == '%' || command[0] == '!'):
			problem = fmt.Errorf(`only GoNB can run %q: remove it, or tag the cell "gonb-only" to have it skipped`, command)
		case strings.HasPrefix(line, "package "):
			line = ""
		}
		if problem != nil {
			return "", &CellError{Cell: c.number, Line: i + 1, Err: problem}
		}
		b.WriteString(line + "\n")
	}
	if inBody {
		b.WriteString("}\n")
	}
	return b.String(), nil
}
