package runner

import (
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"strconv"
)

// checkSubset refuses a notebook that would mean one thing as a single program
// and another when GoNB takes it cell by cell.
func checkSubset(cells []*cell) error {
	if len(cells) == 0 {
		return nil
	}
	declared := map[string]*cell{}
	for _, c := range cells {
		for _, name := range declaredNames(c.file) {
			if first := declared[name.Name]; first != nil && name.Name != "_" {
				return c.errorf(name.Pos(), "%s is already declared in cell %d: outside GoNB, a name can be declared only once",
					displayName(c, name.Name), first.number)
			}
			declared[name.Name] = c
		}
	}
	if err := checkImports(cells); err != nil {
		return err
	}
	if err := checkMethods(cells, declared); err != nil {
		return err
	}
	return checkOrder(cells)
}

// displayName undoes the renaming of main and init.
func displayName(c *cell, name string) string {
	switch name {
	case c.bodyName():
		return "main"
	case initPrefix:
		return "init"
	}
	return name
}

func declaredNames(file *ast.File) []*ast.Ident {
	var names []*ast.Ident
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Recv == nil {
				names = append(names, decl.Name)
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					names = append(names, spec.Name)
				case *ast.ValueSpec:
					names = append(names, spec.Names...)
				}
			}
		}
	}
	return names
}

// checkImports lets an import be repeated, but not its name reused.
func checkImports(cells []*cell) error {
	paths := map[string]string{}
	for _, c := range cells {
		for _, spec := range c.file.Imports {
			importPath, _ := strconv.Unquote(spec.Path.Value)
			if importPath == "" {
				return c.errorf(spec.Pos(), "the import path is empty")
			}
			name := importName(spec)
			if first, ok := paths[name]; ok && first != importPath && name != "_" && name != "." {
				return c.errorf(spec.Pos(), "%s already names the package %q: import this one under another name", name, first)
			}
			paths[name] = importPath
		}
	}
	return nil
}

// importName returns the name that an import conventionally has.
func importName(spec *ast.ImportSpec) string {
	if spec.Name != nil {
		return spec.Name.Name
	}
	importPath, _ := strconv.Unquote(spec.Path.Value)
	name := path.Base(importPath)
	if _, err := strconv.Atoi(name[1:]); err == nil && name[0] == 'v' {
		return path.Base(path.Dir(importPath))
	}
	return name
}

// checkMethods refuses a method that is added to a type after a cell could have
// used the type: a late String method would change what that cell prints.
func checkMethods(cells []*cell, declared map[string]*cell) error {
	lastBody := 0
	for _, c := range cells {
		for _, f := range c.functions() {
			if f.Recv == nil || len(f.Recv.List) == 0 {
				continue
			}
			name := firstIdent(f.Recv.List[0].Type)
			if home := declared[name]; home != nil && home.number <= lastBody {
				return c.errorf(f.Pos(), "outside GoNB, the method %s must be declared with its type %s, in cell %d",
					f.Name.Name, name, home.number)
			}
		}
		if c.hasBody() {
			lastBody = c.number
		}
	}
	return nil
}

func firstIdent(expr ast.Expr) string {
	for node := range ast.Preorder(expr) {
		if id, ok := node.(*ast.Ident); ok {
			return id.Name
		}
	}
	return ""
}

// checkOrder refuses the use of a name that only a later cell declares.
func checkOrder(cells []*cell) error {
	var files []*ast.File
	for _, c := range cells {
		files = append(files, c.file)
	}
	// Resolving the notebook's own names needs no imports. The errors that come
	// of leaving them out are ignored, and the compiler reports the real ones.
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{Error: func(error) {}}
	_, _ = config.Check("main", cells[0].fset, files, info)

	for _, c := range cells {
		for node := range ast.Preorder(c.file) {
			id, _ := node.(*ast.Ident)
			if object := info.Uses[id]; object != nil && object.Pos() > c.file.FileEnd {
				return c.errorf(id.Pos(), "%s is used before cell %d declares it", id.Name, cellAt(cells, object.Pos()).number)
			}
		}
	}
	return nil
}

func cellAt(cells []*cell, pos token.Pos) *cell {
	for pos > cells[0].file.FileEnd {
		cells = cells[1:]
	}
	return cells[0]
}
