package notation

import "math"

// Value returns a parameter, even one that is computed from others.
func (m *Model) Value(name string) float64 {
	for _, p := range m.parameters {
		if p.Name == name {
			return p.Value
		}
	}
	return math.NaN()
}
