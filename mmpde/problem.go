package mmpde

import (
	"gonum.org/v1/gonum/interp"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Problem is a [Scalar], a [System] or a [Given].
type Problem interface {
	// posed returns the problem in the one form, unchecked.
	posed() (*model.Model, error)
	coordinate() string
}

func (p Scalar) coordinate() string { return p.Coordinate }
func (p System) coordinate() string { return p.Coordinate }
func (Given) coordinate() string    { return "" }

// A Geometry is the exponent m of the problem form.
type Geometry int

// In a cylinder or a sphere, x is the radius and X0 must not be negative.
const (
	Slab Geometry = iota
	Cylinder
	Sphere
)

// A Scalar is the single equation
//
//	c u_t = x^-m (x^m f)_x + s
//
// where c, f and s are functions of x, t, u and u_x.
type Scalar struct {
	// Name names the unknown in figures and files. Empty means u.
	Name string
	// Coordinate names x in figures. Empty means x.
	Coordinate string
	// X0 < X1 are the ends of the interval. They may be equal if an end moves.
	// Either may be infinite, if the solution levels off there. Frames then hold as much
	// of the interval as the accuracy needs.
	X0, X1 float64
	// T0 < T1 are the first and last times. With T1 = +Inf the run goes on
	// until it stops, blows up or settles.
	T0, T1 float64
	// Geometry is m.
	Geometry Geometry
	// Capacity is c, which must not be negative. Nil means 1.
	Capacity func(x, t, u, ux float64) float64
	// Flux is f. Nil means u_x.
	Flux func(x, t, u, ux float64) float64
	// Source is s. Nil means 0.
	Source func(x, t, u, ux float64) float64
	// Left and Right are the boundary conditions. Nil means u = 0, except at
	// the centre of a cylinder or sphere, where symmetry makes f = 0.
	Left, Right Boundary
	// Initial is u at T0. Nil means Exact at T0.
	Initial func(x float64) float64
	// Exact is the solution, if it is known. See [Errors].
	Exact func(x, t float64) float64
	// Interfaces lists, in increasing order, the points where c, f or s jump.
	// One node stays on each, and the others do not pass it. With nil, a moving
	// mesh of Order 2 looks for such points itself. An empty list means none.
	Interfaces []float64
	// Breaks are times at which to stop and start afresh, such as those of a
	// switch or of a pulse too short to be found. Any outside the run are ignored.
	Breaks []float64
	// Places are values of x to look at closely, such as that of a source too
	// thin to be found. Any outside the interval are ignored.
	Places []float64
	// Points are point sources and point masses.
	Points []Point

	// Periodic joins the ends into a ring, which takes no Left or Right.
	Periodic bool
	// Open lets waves pass out through each end whose condition is nil, as if the
	// line went on from there in the state that the end has at first.
	Open bool
	// Ends moves the ends by a given law. X0 and X1 are then not read.
	Ends func(t float64) (x0, x1 float64)
	// Mixed is μ in a further flux μ u_xt, so 1 gives the term u_xxt.
	Mixed func(x, t, u, ux float64) float64

	// Switched says that the source or a condition jumps when u crosses some level, as
	// under a thermostat. The elements then give the limit of a smoothed switch.
	Switched bool
	// Method, if it is ByElements, as in a typed problem, has [Solve] use them alone
	// when the settings name no method.
	Method Method
	// Timeless makes it a boundary value problem: 0 = x^-m (x^m f)_x + s. [Solve] then gives one
	// frame. Initial is the first guess, and nil means 0. T0 and T1 may be left out.
	Timeless bool
}

// A System is several equations of the form of a [Scalar], coupled through
// c, f, s and the boundary conditions. Fields of the same name mean the same.
//
// Each function fills its first argument, which arrives zeroed, with one value
// for each component. It must not keep or change the other slices.
type System struct {
	// Names names the components, and so gives their number.
	Names      []string
	Coordinate string
	X0, X1     float64
	T0, T1     float64
	Geometry   Geometry
	// Capacity may be zero for some components. Their initial values are then
	// only a guess, which Solve corrects.
	Capacity    func(c []float64, x, t float64, u, ux []float64)
	Flux        func(f []float64, x, t float64, u, ux []float64)
	Source      func(s []float64, x, t float64, u, ux []float64)
	Left, Right SystemBoundary
	Initial     func(u []float64, x float64)
	Exact       func(u []float64, x, t float64)
	Interfaces  []float64
	Breaks      []float64
	Places      []float64
	Points      []Point

	Periodic bool
	// Open also covers each component of which a condition says nothing, by leaving
	// its p and q zero. A wall then needs only p[k] = u[k] for the momentum.
	Open bool
	// Ends moves each end that no variable locates.
	Ends func(t float64) (x0, x1 float64)
	// Variables are further unknowns, which depend on t alone.
	Variables []Variable
	// CapacityMatrix replaces Capacity: equation k has the sum of c[k][l] u_t[l].
	CapacityMatrix func(c [][]float64, x, t float64, u, ux []float64)
	// Mixed adds the sum of m[k][l] u_xt[l] to flux k.
	Mixed func(m [][]float64, x, t float64, u, ux []float64)
	// LeftCoupled and RightCoupled replace Left and Right, for conditions that
	// combine the fluxes of several components.
	LeftCoupled, RightCoupled CoupledBoundary

	// Auxiliary names components and variables that only help to pose the problem, as
	// u_t does in a wave equation. An accuracy does not apply to them.
	Auxiliary []string
	Switched  bool
	Method    Method
	Timeless  bool
}

// A Given is a known function with no PDE: only the mesh is solved for.
type Given struct {
	X0, X1 float64
	T0, T1 float64
	U      func(x, t float64) float64
}

// Table returns a function through the points (x[i], u[i]), for use as initial
// data. It is a piecewise cubic that adds no overshoot to the data, and is
// constant beyond the first and last points. The x must increase.
func Table(x, u []float64) (func(x float64) float64, error) {
	if len(x) != len(u) || len(x) < 2 {
		return nil, refuse("Table", "needs as many x as u, and two at least; got %d and %d", len(x), len(u))
	}
	for i := range x {
		if !num.Finite(x[i]) || !num.Finite(u[i]) {
			return nil, refuse("Table", "row %d is (%g, %g); both must be finite", i, x[i], u[i])
		}
		if i > 0 && x[i] <= x[i-1] {
			return nil, refuse("Table", "x must increase, but row %d has %g after %g", i, x[i], x[i-1])
		}
	}
	var curve interp.FritschButland
	if err := curve.Fit(x, u); err != nil {
		return nil, refuse("Table", "%v", err)
	}
	return curve.Predict, nil
}
