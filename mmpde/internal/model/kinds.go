package model

// ChangesKind reports whether a condition that fixes a value at first fixes a flux just
// after one of the given times, or the reverse.
func (m *Model) ChangesKind(times []float64) bool {
	first, later := NewCondition(len(m.Names)), NewCondition(len(m.Names))
	for i, b := range [...]Boundary{m.Left, m.Right} {
		if b == nil || m.Given {
			continue
		}
		u := m.InitialState([...]float64{m.X0, m.X1}[i])
		first.Evaluate(b, m.T0, u)
		for _, t := range times {
			later.Evaluate(b, min(t+1e-9*(t-m.T0), m.T1), u)
			for k, q := range later.Q {
				if t < m.T1 && (q == 0) != (first.Q[k] == 0) {
					return true
				}
			}
		}
	}
	return false
}
