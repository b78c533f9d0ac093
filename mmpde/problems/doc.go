// Package problems holds named problems for [mmpde.Solve]: those of Soheili and
// Stockie's paper, and standard tests with fronts, spikes and solitons, on
// rings, with free boundaries, with unknowns that depend on t alone, and with
// singularities of other kinds.
//
// Each function returns an ordinary problem, whose fields may be changed:
//
//	p := problems.BurgersWaves(1e-4)
//	p.T1 = 0.5
//	sol, err := mmpde.Solve(ctx, p, nil)
//
// All but [AllenCahn] suit nil settings. [PowerSettings], [ExpSettings] and
// [ExampleSettings] return the settings of the paper's experiments.
//
// Where the solution is known, it is in the field Exact, and [mmpde.Errors]
// measures a frame against it.
package problems
