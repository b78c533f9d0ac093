// Package study answers questions that take many solves.
//
//   - [Sweep] solves for every combination of some values, on all cores.
//   - [Threshold] finds the value at which an outcome changes.
//   - [Fit] finds the values that best match measurements.
//   - [Steady] finds a steady state, stable or not, and its eigenvalues.
//   - [Branch] follows one as a parameter changes.
//
// Each study takes a [Family]: a problem whose parameters have names. [Typed] makes
// one of a typed problem, and [Func] of a Go function. Each result draws a figure. A study that cannot answer
// returns what it found, with an error that says why.
//
// The studies are described in docs/studies.md and docs/steady-states.md.
package study
