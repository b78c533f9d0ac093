// Package elements solves a problem on elements of high degree that move with
// the solution, and split or join to hold a measured error.
//
// Space is continuous Galerkin (weak.go, conditions.go). Time is Radau IIA, which
// has no history to carry across a change of mesh, and is stable for undamped
// waves (stages.go). Its four stages lie side by side in the lanes of a Quad.
//
// A step goes through these files in order:
//
//	adapt.go      split the elements whose errors are large, and join
//	steer.go      choose the speeds at which u changes least as the mesh sees it
//	control.go    choose the step, and with tolerance.go the error allowed in each element
//	linearise.go  form each element's Newton matrix, for matrix.go to factor
//	stages.go     solve for the stages, and measure the error in t
//	measure.go    measure each element's error in x
//	tangent.go    measure how much the equation magnifies errors
//
// The tolerance is local. What it adds up to is measured by comparing runs.
package elements
