// Package model holds a problem of any kind in the one form that the methods
// work with, and what probing its functions reveals.
package model

// A Model is the problem
//
//	C u_t = x^-m (x^m (f + M u_xt))_x + s
//
// with its conditions, and the variables that depend on t alone. In every
// function, u holds the components and then the variables, and ux has zeros there.
type Model struct {
	Names          []string // of the components
	X0, X1, T0, T1 float64  // X0 and X1 are the ends at T0
	Geometry       int      // m
	Interfaces     []float64
	Breaks, Places []float64 // increasing; the times and places that the user names

	// Nil stands for the defaults: c = 1, f = u_x and s = 0.
	Capacity, Flux, Source *Term
	// CapacityMatrix, if set, replaces Capacity. Mixed is M.
	CapacityMatrix, Mixed Matrix

	// Each end of an interval has a Boundary or a Coupled. A ring has neither.
	Left, Right               Boundary
	LeftCoupled, RightCoupled Coupled
	Periodic                  bool
	// Open completes the conditions. Through, which follows from it, marks the ends that have
	// none, and that waves pass through.
	Open    bool
	Through [2]bool
	// Ends, if set, moves each end that no variable locates.
	Ends      func(t float64) (x0, x1 float64)
	Variables []Variable
	Points    []Point
	// Layers, if set, says where each component exists.
	Layers []Layer
	// Far is set if an end is at infinity.
	Far *Far

	// Initial and Exact fill the components alone, which arrive zeroed.
	Initial func(u []float64, x float64)
	Exact   func(u []float64, x, t float64)
	// Given says that there is no PDE, and that u comes from Exact.
	Given bool
	// Timeless says that only a steady state is wanted. Any rates were only lent to it.
	Timeless bool
	// Switched says that the source or a condition jumps with u.
	Switched bool
	// Unjudged lists the unknowns that only help to pose the problem. Variables follow the components.
	Unjudged []int
	// PrefersElements sends settings that name no method to the elements alone.
	PrefersElements bool
}

// A Term is c, f or s.
type Term struct {
	// Point fills out, which must arrive zeroed.
	Point func(out []float64, x, t float64, u, ux []float64)
	// Scalar is the same function, and quicker. It is nil for a system.
	Scalar func(x, t, u, ux float64) float64
}

// A Matrix fills a, which must arrive zeroed, with a row for each equation.
type Matrix func(a [][]float64, x, t float64, u, ux []float64)

// A Boundary fills p and q, which must arrive zeroed, for p + q f = 0.
type Boundary func(p, q []float64, t float64, u []float64)

// A Coupled fills r, which must arrive zeroed, with the residuals of an end's conditions.
type Coupled func(r []float64, t float64, at Side)

// A Side is the solution at an end, or on one side of an interface.
type Side struct {
	X        float64
	U, Ux, F []float64
}

// A State is what a variable's equation reads. Before and After are indexed as
// the variables are, and are set for those that locate an interface.
type State struct {
	T             float64
	Values        []float64
	Left, Right   Side
	Before, After []Side
}

// A Place is what a variable is the position of.
type Place int

// The places, in the order of mmpde's.
const (
	Nowhere Place = iota
	LeftEnd
	RightEnd
	Interface
)

// A Variable depends on t alone. Exactly one of Rate, Residual and Integrand is set.
type Variable struct {
	Name           string
	Initial        float64 // X0 or X1 if it locates an end
	Rate, Residual func(*State) float64
	Integrand      func(x, t float64, u, ux []float64) float64
	Locates        Place
	// Condition holds at an Interface, with the jump in the flux for f. Nil means no jump.
	Condition Boundary
	// Contact replaces Condition.
	Contact Contact
}
