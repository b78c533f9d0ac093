package mmpde

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
)

// Sweep calls solve for every case, on all cores, and returns the results and
// errors in the order of the cases. A case that fails or panics spoils only its
// own entries. Cases that have not begun when ctx ends get its error.
func Sweep[Case, Result any](ctx context.Context, cases []Case, solve func(Case) (Result, error)) ([]Result, []error) {
	results, errs := make([]Result, len(cases)), make([]error, len(cases))
	attempt := func(i int) {
		defer func() {
			if value := recover(); value != nil {
				errs[i] = fault.Recovered(value)
			}
		}()
		errs[i] = ctx.Err()
		if errs[i] == nil {
			results[i], errs[i] = solve(cases[i])
		}
	}
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(cases)) {
		workers.Add(1)
		go func() {
			defer workers.Done()
			for i := int(taken.Add(1)) - 1; i < len(cases); i = int(taken.Add(1)) - 1 {
				attempt(i)
			}
		}()
	}
	workers.Wait()
	return results, errs
}
