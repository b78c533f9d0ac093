package meaning

import (
	"fmt"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// Formula returns the meaning of an expression that is to be read from a solution. It may
// add sites and variables to the problem. There max(f) and min(f) search the interval: each
// is written with a variable, and the map gives by its index what that is the largest value of.
func (p *Problem) Formula(n *syntax.Node) (formula *algebra.Expr, extremes map[int]*algebra.Expr) {
	r := p.reader
	r.bound, r.atStart, extremes = map[string]value{}, false, map[int]*algebra.Expr{}
	var replace func(n *syntax.Node)
	replace = func(n *syntax.Node) {
		for _, arg := range n.Args {
			replace(arg)
		}
		if n.Kind != syntax.Call || len(n.Args) != 2 || !n.Args[0].Is("max") && !n.Args[0].Is("min") {
			return
		}
		sign, name := 1.0, fmt.Sprint("extreme ", len(extremes))
		if n.Args[0].Is("min") {
			sign = -1
		}
		of := algebra.Scale(sign, r.real(n.Args[1]).WorkedOut())
		variable := r.addUnknown(algebra.Variable, Unknown{Position: n.Position, Name: name, Unnamed: true})
		extremes[variable.Symbol.Index], r.bound[name] = of, realValue(algebra.Scale(sign, variable))
		*n = syntax.Node{Position: n.Position, Kind: syntax.Name, Text: name}
	}
	Guard(n.Position, func() {
		replace(n)
		formula = r.real(n).WorkedOut()
	})
	return formula, extremes
}
