package runs

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// An Outcome is the best run, and what is known of its error.
type Outcome struct {
	// Best is never nil, but may have failed, and may have no frames.
	Best *Run
	ladder.Verdict
	// Work is that of all the runs.
	Work elements.Stats
}

// A series is the elements as a ladder.Method. Each run hands on what it has
// learnt of the problem, in its options.
type series struct {
	job      Job
	accuracy float64
	next     elements.Options
	previous *Run // the last that ended well
	runs     int
	failures int
	work     elements.Stats
}

// Climb solves to a relative accuracy. Options.MaxWork limits all the runs together.
func (j Job) Climb(ctx context.Context, accuracy float64) Outcome {
	j.AgainstMax = j.AgainstMax && j.Model.Through == [2]bool{} // What has left has not decayed.
	s := &series{job: j, accuracy: accuracy, next: j.Options}
	best, verdict := ladder.Climb(ctx, s, ladder.Goal{Accuracy: accuracy, Work: j.Options.MaxWork, Lenient: j.Lenient, Progress: j.Plan.Progress})
	return Outcome{best, verdict, s.work}
}

// Check is Climb for a job without AgainstMax. If the solution has decayed further than
// its errors were held, it tries for a while to follow that too.
func (j Job) Check(ctx context.Context, accuracy float64) Outcome {
	j.Lenient = true
	first := j.Climb(ctx, accuracy)
	if first.Finding != ladder.Met || first.Best.Status != run.Finished || first.Error.Final <= 3*accuracy*first.Best.size() || j.Model.Through != [2]bool{} {
		return first
	}
	j.AgainstMax, j.Lenient, j.Plan.Progress = true, false, nil
	j.Options.MaxWork = min(20*first.Work.Work, j.Options.MaxWork/50)
	second := j.Climb(ctx, accuracy)
	if second.Finding != ladder.Met {
		first, second = second, first
	}
	second.Work.Add(first.Work)
	return second
}

// Run implements ladder.Method.
func (s *series) Run(ctx context.Context, request ladder.Request) ladder.Rung[*Run] {
	job, before := s.job, s.previous
	job.Options, job.Plan.Progress = s.next, request.Progress
	job.Options.Tolerance, job.Options.MaxWork = request.Tolerance, request.Work
	if s.runs >= 2 && before != nil && before.InTheMean() && request.Tolerance*ladder.Step*ladder.Step > before.Options.Tolerance {
		// A layer's error is steadily in proportion to the tolerance, so a smaller step shows it as well, for half the work.
		const layerStep = 3
		job.Options.Tolerance *= ladder.Step / layerStep
	}
	if job.Options.Singular {
		job.Options = job.singular(job.Options)
	}
	job.Options.Degree = cmp.Or(s.job.Options.Degree, s.degree(job.Options.Tolerance))
	// The run that checks the first can do without the measure, unless that found errors to grow.
	s.runs++
	job.Options.Unmeasured = s.runs == 2 && before != nil && job.Options.TailFloor == 0 && before.Status == run.Finished
	job.provisional = s.runs == 1
	r := job.Solve(ctx)
	s.work.Add(r.Stats)
	s.next = *cmp.Or(r.revised, &r.Options)
	rung := ladder.Rung[*Run]{Run: r, Tolerance: r.Options.Tolerance, Work: r.Stats.Work, Err: r.Err, Empty: len(r.Frames) == 0}
	if r.Err != nil {
		rung.Hopeless = errors.Is(r.Err, integrator.ErrMaxSteps) || !rung.Empty && errors.As(r.Err, new(*fault.Refusal))
		s.failures++
		s.next.FixedMesh = s.job.Options.FixedMesh || s.failures == 2
		return rung
	}
	if job.Options.Unmeasured && !r.Options.Singular {
		r.Amplification = before.Amplification
	}
	rung.Floor, rung.RoundOff = r.floor(), r.Amplification.RoundOff
	if last := r.Last(); r.Status == run.Finished && last.Layer == 0 && last.Rough() != nil {
		// At a kink the error hangs on where the nodes fall, and two runs can share more of it.
		const tolerances = 24
		rung.Floor.Final = max(rung.Floor.Final, r.share(min(tolerances*r.Options.Tolerance, s.accuracy/2)).Final)
	}
	if before != nil && before.Options.TailFloor == r.Options.TailFloor && before.Options.DecayFloor == r.Options.DecayFloor {
		rung.BestGain = ladder.Step * before.Options.Tolerance / r.Options.Tolerance
	} else if before == nil {
		rung.BestGain = ladder.Step
	}
	s.previous = r
	if last := r.Last(); s.job.AgainstMax && r.Status == run.Finished && r.size() > 0 {
		if left := r.size() / slices.Max(last.Scales[:last.Components]); left < 0.5 {
			s.next.DecayFloor, rung.BestGain = max(1e-3*left*cmp.Or(s.next.DecayFloor, elements.DefaultDecayFloor), 1e-200), 0
		}
	}
	return rung
}

// degree differs from that of the run before. Errors that two degrees share are
// rare, and those of one degree often rest as its tolerance falls.
func (s *series) degree(tolerance float64) int {
	quickest := degreeFor(tolerance)
	switch p := s.previous; {
	case p == nil || p.Options.Degree < quickest:
		return quickest
	case p.Options.Degree == quickest:
		return quickest + 1
	default:
		return p.Options.Degree - 1
	}
}

// Gap implements ladder.Method. It also widens the errors of a singularity's exponents.
func (s *series) Gap(fine, coarse *Run) ladder.Gap {
	if a, b := fine.Singularity, coarse.Singularity; a != nil && b != nil && a.Quantity == b.Quantity {
		a.Height.Compare(b.Height)
		a.Width.Compare(b.Width)
	}
	return fine.Compare(coarse.Answer(), s.accuracy/4)
}

// floor returns the error that a run may share with any other: some tolerances,
// round-off, and the extrapolation over the time left.
func (r *Run) floor() ladder.Gap {
	const tolerances, roundOff = 8, 1e-13
	floor := r.share(max(tolerances*r.Options.Tolerance, r.Amplification.RoundOff))
	if !r.Timed() {
		floor.Final = max(floor.Final, roundOff*r.size())
		return floor
	}
	duration := r.End() - r.Frames[0].T
	floor.Final += roundOff*duration + num.Epsilon*math.Abs(r.End())
	if r.Singularity != nil {
		floor.Final += 2 * r.Singularity.TimeError
	} else if !math.IsInf(r.TimeLeft, 1) {
		floor.Final += r.TimeLeft
	}
	return floor.AtLeast(ladder.Gap{Relative: floor.Final / duration, Shifted: floor.Final / duration})
}
