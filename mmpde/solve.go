package mmpde

import "context"

// Solve integrates a problem and its mesh together.
//
// Bad input gives a nil Solution and an [*InputError]. A run that fails or is
// cancelled returns what it has computed, and an [*Error].
func Solve(ctx context.Context, p Problem, s *Settings) (sol *Solution, err error) {
	defer refusePanic(&err)
	j, err := newJob(p, s)
	if err != nil {
		return nil, err
	}
	return j.solveByDifferences(ctx)
}
