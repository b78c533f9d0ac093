package runner

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/imports"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
)

// implied lists the packages, beyond the standard library's, that a cell may use
// without importing them. Of two with one name, the earlier pattern's is taken.
var implied = []string{
	"github.com/movingmesh/movingmesh/...", "gonum.org/v1/plot/...", "gonum.org/v1/gonum/...", "golang.org/x/image/...",
}

// importHeader returns the package clause and the imports for code: those of
// the cells, less the unused and plus the missing.
//
// goimports finds the standard library's. What else it finds depends on this
// process's directory, so the rest are looked up in module instead.
func importHeader(ctx context.Context, cells []*cell, code, filename, module string) (string, error) {
	const clause = "package main\n"
	origin := map[string]string{} // for each import, a directive for the line that asked for it
	draft := clause
	for _, c := range cells {
		for _, spec := range c.file.Imports {
			if line := importLine(spec); origin[line] == "" {
				origin[line] = fmt.Sprintf("//line cell-%d:%d\n", c.number, c.fset.Position(spec.Pos()).Line)
				draft += line
			}
		}
	}
	// Line directives would confuse the formatter, whose output is not kept anyway.
	mended, err := imports.Process(filename, []byte(draft+lineDirective.ReplaceAllString(code, "")), nil)
	if err != nil {
		return "", fmt.Errorf("mending the imports: %w", err)
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", mended, 0)
	if err != nil {
		return "", fmt.Errorf("mending the imports: %w", err)
	}
	header, missing := clause, qualifiers(file)
	for _, spec := range file.Imports {
		if line := importLine(spec); origin[line] != "" || isStandard(spec) {
			header += origin[line] + line + "//line runner:1\n"
			delete(missing, importName(spec))
		}
	}
	found := findImplied(ctx, module, missing)
	for _, name := range slices.Sorted(maps.Keys(found)) {
		header += "import " + strconv.Quote(found[name]) + "\n"
	}
	return header, nil
}

var lineDirective = regexp.MustCompile(`(?m)^//line .*\n`)

func importLine(spec *ast.ImportSpec) string {
	if spec.Name != nil {
		return "import " + spec.Name.Name + " " + spec.Path.Value + "\n"
	}
	return "import " + spec.Path.Value + "\n"
}

func isStandard(spec *ast.ImportSpec) bool {
	first, _, _ := strings.Cut(spec.Path.Value, "/")
	return !strings.Contains(first, ".")
}

// qualifiers returns the names that stand before a dot and are not declared.
func qualifiers(file *ast.File) map[string]bool {
	names := map[string]bool{}
	for node := range ast.Preorder(file) {
		if s, ok := node.(*ast.SelectorExpr); ok {
			if id, ok := s.X.(*ast.Ident); ok && id.Obj == nil {
				names[id.Name] = true
			}
		}
	}
	return names
}

// findImplied returns the paths of those of the named packages that it finds.
func findImplied(ctx context.Context, module string, names map[string]bool) map[string]string {
	if len(names) == 0 {
		return nil
	}
	// Should this fail, the compiler will say what is undefined.
	list, _ := gotool.Go(ctx, module, append([]string{"list", "-e", "-find", "-f", "{{.Name}} {{.ImportPath}}"}, implied...)...)
	paths := map[string]string{}
	for line := range strings.Lines(string(list)) {
		name, path, _ := strings.Cut(strings.TrimSpace(line), " ")
		if names[name] && paths[name] == "" && !strings.Contains(path, "/internal") {
			paths[name] = path
		}
	}
	return paths
}
