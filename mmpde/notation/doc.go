// Package notation reads a problem as it is written on a blackboard:
//
//	u_t = eps u_xx - u u_x
//	0 < x < 1
//	0 < t < 1
//	u(x, 0) = sin(2 pi x)
//	u(0, t) = 0
//	u(1, t) = 0
//	eps = 1e-3
//
// [Parse] finds the flux form, adds components for higher derivatives, and turns
// conditions on slopes into conditions on fluxes. The [Model] that it returns gives
// the [mmpde.Problem], typesets it, and changes its parameters. A slip in the text is an
// [*Error], with its place and a way to mend it.
//
// The notation is described in docs/notation.md.
package notation
