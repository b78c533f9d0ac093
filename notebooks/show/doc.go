// Package show puts figures, tables, progress bars and animations into the
// output of a notebook cell.
//
//	sol := show.Must(mmpde.Solve(ctx, problem, nil))
//	show.Plot(meshplot.Trajectories(sol))
//
// # Front ends
//
// The package speaks no kernel's protocol. A notebook's set-up cell passes
// GoNB's display functions to [Use], and "movingmesh run" passes its own.
// In a program with no front end, tables are printed as text and pictures are
// saved as temporary files, whose names are printed.
//
// # Pictures
//
// [Plot] shows anything with gonum/plot's Draw method, [Grid] and [Sized] lay
// figures out, and [Animation] plays them in turn. Pictures are stored as PNG,
// which GitHub and untrusted notebooks display. The same figure always gives
// the same bytes. [SaveGIF] writes an animation to a file.
//
// # Output that changes
//
// [Sliders] puts sliders, menus and text boxes on a function that returns a
// figure. A [View] is redrawn in place. A [Progress] bar follows a long
// computation.
//
// # Typed problems
//
// [Typeset] shows one as it was understood, and [Controls.Equation] lets the
// reader type it.
//
// # Failure
//
// A cell fails by panicking. [Must] and [Check] do so on an error or a false
// claim, and the other functions when they cannot show what they are given.
// Under a kernel, where a reader is trying things, there is a message in place
// of the panic, and a false claim is only noted.
package show
