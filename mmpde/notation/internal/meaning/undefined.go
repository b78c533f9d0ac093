package meaning

import (
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// failUndefined refuses a name, and guesses what was meant.
func (r *reader) failUndefined(n *syntax.Node, name string, isCalled bool) {
	known := slices.Concat(slices.Sorted(maps.Keys(r.unknowns)), slices.Sorted(maps.Keys(r.definitions)), []string{r.Space, "t", "pi"})
	// A name before a long bracket is read as a factor, though it may be a misspelt function.
	if functions := slices.Sorted(maps.Keys(syntax.Functions)); isCalled {
		known = slices.Concat(functions, known)
	} else if len(name) > 2 && r.precedesBracket(n) {
		known = slices.Concat(known, functions)
	}
	shown := syntax.Shorten(name)
	mend := "give it a value on a line of its own, as in " + shown + " = 1"
	if isCalled {
		mend = "define it on a line of its own, as in " + shown + "(u) = u^2"
	}
	if asFunctions[name] != "" && (isCalled || r.precedesBracket(n)) {
		mend = "write " + asFunctions[name] + ", or " + mend
	} else if guess := r.guess(name, known); guess != "" {
		mend = guess + ", or " + mend
	}
	panic(&syntax.Slip{Position: n.Position, Cause: "the name " + shown + " has no meaning", Mend: mend, Undefined: name})
}

// elsewhere maps what other programs call things, in lower case, to how they are written here.
var elsewhere = map[string]string{
	"δu": "lap(u)", "del2": "lap(u), which is four times MATLAB's del2", "diff": "u_x, or diff(u, x)", "integral": "int(u)", "integrate": "int(u)",
	"at": "a condition as u(0, t) = 1", "else": inPieces, "otherwise": inPieces,
}

const inPieces = "each piece on a line of its own, as in u(x, 0) = 1 for x < 0.5"

// asFunctions is the same for names that are as likely to be parameters, unless a bracket follows.
var asFunctions = map[string]string{"H": "step(x)"}

func (r *reader) guess(name string, known []string) string {
	switch {
	case len(name) > 40:
		return ""
	case elsewhere[strings.ToLower(name)] != "":
		return "write " + elsewhere[strings.ToLower(name)]
	case name == "i":
		return "declare a complex unknown, as in complex psi"
	case name == "d"+r.Space || name == "dt" || name[0] == 'd' && r.unknowns[name[1:]].re != nil:
		return "write derivatives as u_t and u_xx, and an integral as int(u)"
	case name == "x":
		return "use " + r.Space + ", as the interval does"
	}
	for _, k := range known {
		rest, starts := strings.CutPrefix(name, k)
		base, _ := r.split(rest)
		switch {
		case strings.EqualFold(k, name) && norm.NFKC.String(k) == norm.NFKC.String(name):
			return "write " + k + ", which is another character"
		case strings.EqualFold(k, name):
			return "write " + k + ", since case matters"
		case starts && r.unknowns[k].re != nil && strings.Trim(rest, r.Space+"t") == "":
			return "write " + k + "_" + rest + " for a derivative"
		case starts && slices.Contains(known, base):
			return "write " + k + " " + rest + " for a product"
		}
	}
	for _, k := range known {
		if len(k) > 1 && len(name) > 1 && oneSlipApart(k, name) {
			return "write " + k + " if you meant that"
		}
	}
	return ""
}

// oneSlipApart reports whether a and b differ by a letter, or by two that are swapped.
func oneSlipApart(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return len(a) <= 1 && len(b) <= 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}

func (r *reader) precedesBracket(name *syntax.Node) (found bool) {
	for _, e := range r.file.Equations {
		for _, side := range []*syntax.Node{e.Left, e.Right} {
			side.Walk(func(n *syntax.Node) {
				i := slices.Index(n.Args, name)
				found = found || n.Kind == syntax.Product && i >= 0 && i+1 < len(n.Args) && n.Args[i+1].Kind == syntax.Group
			})
		}
	}
	return found
}
