package piecewise

import "math"

// Distance returns the largest difference of component k between two fields.
func Distance(f, g *Field, k int) float64 {
	from := func(f, g *Field) float64 {
		return f.Gap(k, func(offset float64) float64 {
			u, _ := g.Eval(k, offset+(f.Origin-g.Origin))
			return u
		})
	}
	return max(from(f, g), from(g, f))
}

// Gap returns the largest difference of component k from a function of the offset,
// at the ends and the Gauss points of the elements.
func (f *Field) Gap(k int, other func(offset float64) float64) (gap float64) {
	block := f.Basis.Degree * f.Components
	for e, node := range f.Nodes {
		c := f.Coefficients[e*block+k:]
		gap = max(gap, math.Abs(c[0]-other(node.Offset)))
		for q := 0; q < len(f.Basis.Points) && e < f.Elements(); q++ {
			u := 0.0
			for j, phi := range f.Basis.Values.Row(q) {
				u += phi * c[j*f.Components]
			}
			gap = max(gap, math.Abs(u-other(f.Offset(e, f.Basis.Points[q]))))
		}
	}
	return gap
}
