// Package num holds the few pieces of scalar arithmetic that the solver's
// packages share.
package num

import "math"

// The spacing of doubles at 1, and its root.
const (
	Epsilon     = 0x1p-52
	SqrtEpsilon = 0x1p-26
)

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Positive reports whether v is finite and above 0.
func Positive(v float64) bool { return v > 0 && v <= math.MaxFloat64 }

// NonNegative reports whether v is finite and at least 0.
func NonNegative(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }

// Between returns the point p of those that cut [a, b] into equal parts.
func Between(a, b float64, p, parts int) float64 { return a + (b-a)*(float64(p)/float64(parts)) }
