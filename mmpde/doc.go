// Package mmpde solves time-dependent PDEs in one space dimension on a moving
// mesh. The nodes follow fronts, spikes and blow-up, so a few hundred of them do
// what a uniform mesh does with many thousands, or cannot do at all.
//
// It implements A. R. Soheili and J. M. Stockie, "A moving mesh method with
// variable mesh relaxation time", Applied Numerical Mathematics 58 (2008), and
// a second method, the [Elements], which measure their own error.
//
// # Posing a problem
//
// Every problem has the form that MATLAB's pdepe uses:
//
//	c u_t = x^-m (x^m f)_x + s,  with  p + q f = 0  at each end.
//
// A [Scalar] is one such equation, a [System] is several, and a [Given] is a
// known function for which only the mesh is wanted. Fields left nil give the
// heat equation with u = 0 at the ends, so u_t = u_xx + u² is:
//
//	p := mmpde.Scalar{
//		X1: 1, T1: math.Inf(1),
//		Source:  func(x, t, u, ux float64) float64 { return u * u },
//		Initial: func(x float64) float64 { return 20 * math.Sin(math.Pi*x) },
//	}
//	sol, estimate, err := mmpde.SolveToAccuracy(ctx, p, 1e-6, nil)
//
// Beyond that form, ends may be periodic, move by a law or be free, and a
// [Variable] adds an ODE, a constraint or an integral. Package notation makes a
// problem from typed text.
//
// # Which call to make
//
// [SolveToAccuracy] is the safe one. It uses the elements, which split and join to
// hold a measured error, and solves again until two runs agree.
//
// [Solve] uses the paper's method. With settings that name no part of it, the
// answer is checked against the elements, and replaced if it is 0.5% off.
// With settings that do, it is exactly that method, and unchecked but for Settings.Check:
// the tolerances bound the error of a time step, and say nothing of the error in x.
//
// # How the paper's mesh moves
//
// A [Monitor] M says where resolution is needed. The ideal mesh equidistributes
// it: every cell holds the same integral of M. To demand that at each instant is
// ill-conditioned, so an [Equation] relaxes the mesh towards it over a time τ,
// which a [TauRule] gives. [Smoothing] keeps neighbouring cells alike. The PDE
// and the mesh equation are integrated together, by package integrator.
//
// [Settings] holds these choices. Nil settings choose them for you, in a way that
// does not depend on the units of x, t or u. [Solution.Settings] and
// Solution.Choices say what was chosen, and why.
//
// # Reading the result
//
// A [Solution] holds a [Frame] for a few hundred of the steps, and one for each
// time or level asked for. [Solution.At] and [Frame.Eval] give u anywhere else.
// Package meshplot draws them.
//
// A run that goes wrong returns what it has together with an [*Error]. One that
// ends with a doubt lists it in Solution.Warnings.
//
// # Singularities
//
// With no final time, a run follows whatever becomes singular: u, its slope or its
// rate of change. A [Singularity] says when, where and how fast.
//
// Near a blow-up, t stops changing in double precision and neighbouring nodes
// round to the same x. The solver is not stopped by either, and follows a peak
// until the monitor passes 1e100. Use Frame.TimeLeft for t* − t there, and
// Frame.Offset for the nodes. If the mesh loses the peak, max u grows on as if
// nothing had happened, so the solver checks, and returns [ErrPeakLost].
//
// # Concurrency
//
// Solves share nothing, and may run side by side if the functions of their
// problems may. [Sweep] spreads them over all cores.
package mmpde
