package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/bridge"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady"
)

// BranchSettings are those of [Branch].
type BranchSettings struct {
	// Vary names the parameter, which starts from the family's value and first goes towards To.
	Vary string
	To   float64
	// Points, unless 0, ends the branch at that many special points.
	Points int
	// Switch, unless 0, leaves by the other branch of that special point, counting from 1.
	Switch int
	// Accuracy is relative to each special point's value, and its frequency. To miss it
	// is an error. Zero aims at 1e-6, and warns of an error above 0.5%.
	Accuracy float64
	// Progress, unless nil, is told a guess at the fraction that is done.
	Progress func(float64)
}

// A BranchResult is a curve of steady states, with its special points. Both are in the order met.
type BranchResult struct {
	Vary string
	// Coordinate is the name of x, and Names are those of the components.
	Coordinate string
	Names      []string
	States     []BranchState
	Points     []SpecialPoint
	// End is empty if the branch stalled, or was cancelled.
	End      BranchEnd
	Warnings []string
}

// A BranchState is one steady state of a branch.
type BranchState struct {
	// Value is the parameter's, and Max is max |u| over the components.
	Value, Max float64
	// Unstable counts the eigenvalues with a positive real part. It is −1 if no unknown has a rate.
	Unstable int
	Frame    mmpde.Frame
}

// A SpecialPoint is where a branch turns, meets another, or starts to oscillate.
type SpecialPoint struct {
	Kind PointKind
	// Value is the parameter's, and Error its absolute error.
	Value, Error float64
	// Frequency is the angular one of a Hopf point.
	Frequency float64
	// Index is its place in the branch's States.
	Index int
}

// A PointKind is the kind of a [SpecialPoint]. Its text is what the command prints.
type PointKind string

// The kinds of special point.
const (
	Fold        = PointKind(steady.Fold)
	BranchPoint = PointKind(steady.Crossing)
	Hopf        = PointKind(steady.Hopf)
)

// A BranchEnd is the reason a branch ends. Its text is what the command prints.
type BranchEnd string

// The ends of a branch.
const (
	// Arrived means that it reached To, and Returned that it came back to the first value.
	Arrived  = BranchEnd(steady.Arrived)
	Returned = BranchEnd(steady.Returned)
	// EnoughPoints means that it met as many special points as were asked for.
	EnoughPoints = BranchEnd(steady.Enough)
	// Unbounded means that the solution went on growing while the parameter stood still.
	Unbounded = BranchEnd(steady.Unbounded)
	// ClosedLoop means that it met one of its special points again.
	ClosedLoop = BranchEnd(steady.ClosedLoop)
)

// Branch follows the steady state that [Steady] finds as a parameter varies, round any folds, by
// pseudo-arclength continuation. The mesh adapts along the way. If the branch stalls, it
// returns the part that it followed, with an error.
func Branch(ctx context.Context, family Family, s BranchSettings) (r *BranchResult, err error) {
	defer catch(&err)
	from, err := family.startOf(s.Vary)
	switch {
	case err != nil:
		return nil, err
	case !num.Finite(s.To-from) || math.Abs(s.To-from) <= 1e-9*math.Abs(from):
		return nil, refuse("To", "must be finite and differ from the first value, %s = %g, but is %g", s.Vary, from, s.To)
	case s.Points < 0 || s.Switch < 0:
		return nil, refuse("Points", "and Switch must not be negative")
	case s.Points > 0 && s.Switch >= s.Points:
		return nil, refuse("Points", "would end the branch before it could leave by point %d", s.Switch)
	}
	found, err := solveSteady(ctx, family, nil, s.Accuracy)
	if found == nil {
		return nil, err
	}
	if found.Problem.Unbounded() {
		return nil, refuse("the interval", "must be finite for a branch: cut it off, and check that a longer one gives the same")
	}
	sol := found.Solution.(*mmpde.Solution)
	r = &BranchResult{Vary: s.Vary, Coordinate: sol.Coordinate, Names: sol.Names, Warnings: addWarnings(nil, sol)}
	if sol.Status != mmpde.Finished {
		return r, fmt.Errorf("at %s = %g: %w", s.Vary, from, err)
	}
	branch, err := found.Problem.Follow(ctx, found.State, steady.Course{
		From: from, To: s.To, Accuracy: cmp.Or(s.Accuracy, steady.DefaultAccuracy), Points: s.Points, Switch: s.Switch, Progress: s.Progress,
		Pose: func(value float64) (*model.Model, error) {
			problem, err := family.Problem(Values{s.Vary: value})
			if err != nil {
				return nil, err
			}
			return bridge.Model(problem)
		},
	})
	missed := r.takeIn(branch, found, s.Accuracy > 0)
	if err == nil && s.Switch > len(r.Points) {
		err = fmt.Errorf("there is no point %d to leave by: the branch has %d", s.Switch, len(r.Points))
	}
	return r, cmp.Or(err, missed)
}

// takeIn returns an error if a point missed an accuracy that was named.
func (r *BranchResult) takeIn(b *steady.Branch, found *bridge.Steady, accuracyNamed bool) (missed error) {
	r.End, r.Warnings = BranchEnd(b.End), append(r.Warnings, b.Warnings...)
	for _, w := range b.States {
		state := BranchState{Value: w.Value, Max: found.Problem.Size(w.Field), Unstable: w.Unstable, Frame: found.Frame(w.Model, w.Field).(mmpde.Frame)}
		if !found.Problem.Evolves() {
			state.Unstable = -1
		}
		r.States = append(r.States, state)
	}
	for i, p := range b.Points {
		r.Points = append(r.Points, SpecialPoint{Kind: PointKind(p.Kind), Value: p.Value, Error: p.Verdict.Error.Final, Frequency: p.Frequency, Index: p.Index})
		warning, err := p.Verdict.Pronounce(ladder.Ending{Jump: math.NaN()}, accuracyNamed)
		if warning != nil {
			r.Warnings = append(r.Warnings, fmt.Sprintf("at point %d %s", i+1, warning.Message))
		}
		if err != nil && missed == nil {
			missed = fmt.Errorf("at point %d: %w", i+1, err)
		}
	}
	return missed
}

// String lists the special points, one to a line, and then the end.
func (r *BranchResult) String() string {
	if r == nil || len(r.States) == 0 {
		return "no branch"
	}
	var text strings.Builder
	for i, p := range r.Points {
		fmt.Fprintf(&text, "%d. %-6s at %s = %s, max |u| = %.6g", i+1, p.Kind, r.Vary, plusMinus(p.Value, p.Error), r.States[p.Index].Max)
		if p.Kind == Hopf {
			fmt.Fprintf(&text, ", frequency %.7g", p.Frequency)
		}
		text.WriteByte('\n')
	}
	last := r.States[len(r.States)-1]
	how := map[BranchEnd]string{
		Arrived: "arrives", Returned: "comes back to its start", EnoughPoints: "has enough points", Unbounded: "grows without bound", ClosedLoop: "closes", "": "breaks off",
	}
	fmt.Fprintf(&text, "After %d states the branch %s, at %s = %.7g with max |u| = %.7g.", len(r.States), how[r.End], r.Vary, last.Value, last.Max)
	return text.String()
}
