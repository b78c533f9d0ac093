package runner

import (
	"cmp"
	"go/ast"
	"go/token"
	"slices"
)

// variables returns the package variables of the cells as GoNB declares them:
// one by one, sorted by name. That decides the order of their initialisers.
func variables(cells ...*cell) []*ast.ValueSpec {
	var specs []*ast.ValueSpec
	for _, c := range cells {
		for _, decl := range c.file.Decls {
			d, ok := decl.(*ast.GenDecl)
			if !ok || d.Tok != token.VAR {
				continue
			}
			for _, spec := range d.Specs {
				specs = append(specs, separate(spec.(*ast.ValueSpec))...)
			}
		}
	}
	slices.SortStableFunc(specs, func(a, b *ast.ValueSpec) int { return cmp.Compare(a.Names[0].Name, b.Names[0].Name) })
	return specs
}

// separate splits "a, b = 1, 2", but not "a, b = f()".
func separate(spec *ast.ValueSpec) []*ast.ValueSpec {
	if len(spec.Names) != len(spec.Values) {
		return []*ast.ValueSpec{spec}
	}
	specs := make([]*ast.ValueSpec, len(spec.Names))
	for i := range specs {
		specs[i] = &ast.ValueSpec{Names: spec.Names[i : i+1], Type: spec.Type, Values: spec.Values[i : i+1]}
	}
	return specs
}

// computesVariable reports whether initialising the cell's variables may take
// time, fail or change something, so that earlier cells must not do it.
func (c *cell) computesVariable() bool {
	computes := false
	for _, spec := range variables(c) {
		for _, value := range spec.Values {
			ast.Inspect(value, func(node ast.Node) bool {
				switch node := node.(type) {
				case *ast.FuncLit:
					return false
				case *ast.CallExpr, *ast.IndexExpr, *ast.SliceExpr, *ast.TypeAssertExpr:
					computes = true
				case *ast.UnaryExpr:
					computes = computes || node.Op == token.ARROW
				}
				return true
			})
		}
	}
	return computes
}

// sharing returns how many cells, from the first on, can share one program.
func sharing(cells []*cell) int {
	if i := slices.IndexFunc(cells[1:], (*cell).computesVariable); i >= 0 {
		return i + 1
	}
	return len(cells)
}
