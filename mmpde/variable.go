package mmpde

// A Variable is an unknown that depends on t alone: the level of a bath, an
// integral of u, or the position of a free boundary. It has exactly one of Rate,
// Residual and Integrand.
//
// Every coefficient and condition of a [System] can read the variables: they
// follow the components in u, in order.
type Variable struct {
	Name string
	// Initial is the value at T0, and only a guess without a Rate. A variable
	// that locates an end starts at X0 or X1 instead.
	Initial float64
	// Rate gives the derivative by t.
	Rate func(State) float64
	// Residual gives a quantity that the variable keeps at zero.
	Residual func(State) float64
	// Integrand makes the variable its integral by dx over the interval. In a
	// cylinder or a sphere, supply any factor x^m yourself.
	Integrand func(x, t float64, u, ux []float64) float64
	// Locates makes the variable the position of an end or of an interface.
	Locates Place
	// Condition holds at an Interface, where u is continuous. Its f is the jump
	// in the flux, After less Before. Nil means that the flux does not jump.
	Condition SystemBoundary
	// Ends and Begins name the components that exist only before an Interface, and only
	// after it. That is how an unknown jumps there. Beyond its layer a component's
	// coefficients and conditions are ignored, and a frame's U keeps its last value.
	Ends, Begins []string
	// Contact replaces Condition, and must if a layer ends or begins. It fills r, which
	// arrives zeroed, with a quantity that must vanish for each component beside the Interface.
	Contact func(r []float64, t float64, before, after Side)
}

// A Point puts δ(x − X) into the source, the initial data, or both. In a cylinder
// or a sphere that is a shell. One at an end lies just inside.
type Point struct {
	X float64
	// Path, if set, replaces X. A source does nothing while it is outside the interval.
	Path func(t float64) float64
	// Source fills s, which arrives zeroed, with the weight of δ in each component's
	// source, given u at the point. The flux drops by that much there.
	Source func(s []float64, t float64, u []float64)
	// Mass holds the weight of δ in each component's initial data. The first frame
	// shows it as a thin peak.
	Mass []float64
}

// A Place is what a [Variable] is the position of. The zero Place is nothing.
type Place int

// The places that can be free.
const (
	LeftEnd Place = iota + 1
	RightEnd
	Interface
)

// A State is what the equation of a [Variable] reads. It must not keep or
// change the slices.
type State struct {
	T float64
	// Values holds the variables, in order.
	Values []float64
	// Left and Right are the ends.
	Left, Right Side
	// Before[j] and After[j] are the left and right sides of the Interface that
	// variable j locates.
	Before, After []Side
}

// A Side is the solution at an end, or on one side of an interface.
type Side struct {
	X float64
	// U, Ux and F hold u, u_x and the flux of each component. The variables follow
	// in U. Prefer F to Ux: it is more accurate, and is exactly what crosses the end.
	U, Ux, F []float64
}

// A CoupledBoundary fills r, which arrives zeroed, with one quantity for each
// component that must vanish at an end. Each may combine any values and fluxes.
type CoupledBoundary func(r []float64, t float64, at Side)
