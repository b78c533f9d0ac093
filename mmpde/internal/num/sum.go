package num

// A Sum holds a running total in two parts, so that it keeps terms far below the
// spacing of doubles at the total.
type Sum struct{ high, low float64 }

// Set makes v the total.
func (s *Sum) Set(v float64) { *s = Sum{high: v} }

// Add adds v by Knuth's two-sum.
func (s *Sum) Add(v float64) {
	sum := s.high + v
	part := sum - s.high
	s.low += (s.high - (sum - part)) + (v - part)
	s.high = sum
}

// Plus returns the total plus v.
func (s *Sum) Plus(v float64) float64 { return s.high + (s.low + v) }

// Until returns v less the total.
func (s *Sum) Until(v float64) float64 { return (v - s.high) - s.low }
