// Package study answers questions that take many solves.
//
// Each study takes a [Family]: a problem whose parameters have names. [Typed] makes
// one of a typed problem, and [Func] of a Go function. A study that cannot answer
// returns what it found, with an error that says why.
//
// The studies are described in docs/studies.md and docs/steady-states.md.
package study
