package runner

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"go/ast"
	"go/printer"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
)

// initPrefix marks the functions that GoNB calls before every cell's body.
const initPrefix = "init_"

// setUpInit is the one of them by which the set-up cell connects show. The
// driver does so at the same point.
const setUpInit = initPrefix + "show"

// driver is compiled together with the cells.
//
//go:embed driver.go
var driver []byte

// build compiles the cells into one program in dir, and returns its path.
func build(ctx context.Context, cells []*cell, module, dir string) (string, error) {
	if err := gotool.Find(); err != nil {
		return "", err
	}
	driverFile, cellsFile := filepath.Join(dir, "a.go"), filepath.Join(dir, "b.go") // initialised in this order
	code, err := compose(cells)
	if err != nil {
		return "", err
	}
	header, err := importHeader(ctx, cells, code, cellsFile, module)
	if err != nil {
		return "", err
	}
	source := []byte(header + code)
	if err := errors.Join(os.WriteFile(driverFile, driver, 0o600), os.WriteFile(cellsFile, source, 0o600)); err != nil {
		return "", err
	}
	// Files named on the command line take their imports from the current module.
	// Leaving out the debugging tables halves the time to link.
	program := filepath.Join(dir, "cells.exe")
	if _, err := gotool.Go(ctx, module, "build", "-ldflags=-s -w", "-o", program, driverFile, cellsFile); err != nil {
		return "", compileError(err)
	}
	return program, nil
}

// compose returns the cells' declarations, and a main function that runs the
// cell for which the process was started.
func compose(cells []*cell) (string, error) {
	var decls []ast.Decl
	for _, spec := range variables(cells...) {
		decls = append(decls, &ast.GenDecl{Tok: token.VAR, TokPos: spec.Pos(), Specs: []ast.Spec{spec}})
	}
	var main strings.Builder
	inits := []string{setUpInit}
	for _, c := range cells {
		for _, decl := range c.file.Decls {
			if d, ok := decl.(*ast.GenDecl); !ok || d.Tok != token.IMPORT && d.Tok != token.VAR {
				decls = append(decls, decl)
			}
		}
		for _, f := range c.functions() {
			if f.Recv == nil && strings.HasPrefix(f.Name.Name, initPrefix) {
				inits = append(inits, f.Name.Name)
			}
		}
		calls := slices.Sorted(slices.Values(inits))
		calls[slices.Index(calls, setUpInit)] = "_connect"
		if c.hasBody() {
			calls = append(calls, c.bodyName())
		}
		fmt.Fprintf(&main, "_runIfChosen(%d, %s)\n", c.number, strings.Join(calls, ", "))
	}
	var code strings.Builder
	config := printer.Config{Mode: printer.SourcePos | printer.RawFormat}
	for _, decl := range decls {
		if err := config.Fprint(&code, cells[0].fset, decl); err != nil {
			return "", err
		}
		code.WriteString("\n")
	}
	return code.String() + "//line runner:1\nfunc main() {\n" + main.String() + "}\n", nil
}

// markExits wraps os.Exit and log.Fatal, which leave no stack trace, in a call
// that tells the runner their line.
func markExits(file *ast.File) {
	for node := range ast.Preorder(file) {
		call, ok := node.(*ast.CallExpr)
		if !ok {
			continue
		}
		if s, ok := call.Fun.(*ast.SelectorExpr); ok && exits[firstIdent(s)+"."+s.Sel.Name] {
			mark := &ast.Ident{NamePos: s.Pos(), Name: "_markExit"}
			call.Fun = &ast.CallExpr{Fun: mark, Lparen: s.Pos(), Args: []ast.Expr{s}, Rparen: s.End()}
		}
	}
}

var exits = map[string]bool{"os.Exit": true, "log.Fatal": true, "log.Fatalf": true, "log.Fatalln": true}

// compileError returns the first of the compiler's complaints that is about a
// cell, followed by the rest. If there is none, it returns err.
func compileError(err error) error {
	text := compilerPosition.ReplaceAllString(err.Error(), "$1")
	at := cellPosition.FindStringIndex(text)
	if at == nil {
		return err
	}
	rest := strings.TrimPrefix(text[at[1]:], ": ")
	if first, _, _ := strings.Cut(rest, "\n"); needsGoNB.MatchString(first) {
		rest = `only GoNB has gonbui and its packages: tag this cell, and those that use them, "gonb-only" to have them skipped`
	}
	return errorAt(text, errors.New(cellPosition.ReplaceAllString(rest, "cell $1, line $2")))
}

// compilerPosition matches a cell position with the directory that precedes it.
var compilerPosition = regexp.MustCompile(`(?m)^\S.*[/\\](cell-\d+:\d+)`)

var needsGoNB = regexp.MustCompile(`package github\.com/janpfeifer/gonb\b|^undefined: gonbui$`)
