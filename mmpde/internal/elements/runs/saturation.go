package runs

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

// A saturationWatch is a tracker that names no singularity while the equation is
// seen to stop driving it further on, as when fuel runs out.
type saturationWatch struct {
	*singularity.Tracker
	model *model.Model
	state func() *piecewise.Field
	// ceiling is the rise of u past which the growth must go to count. It is NaN until it is sought.
	ceiling float64
}

// Verdict implements run.Watch.
func (w *saturationWatch) Verdict() singularity.Verdict {
	v := w.Tracker.Verdict()
	switch {
	case v.TimeLeft == 0:
		w.ceiling = math.NaN()
	case v.TimeLeft < run.SmallTimeLeft*w.Elapsed() && w.saturates():
		v.TimeLeft = 0
	}
	return v
}

// saturates reports whether u grows, and has yet to pass well beyond where its terms give out.
func (w *saturationWatch) saturates() bool {
	if w.ceiling == 0 {
		return false
	}
	_, _, rise := w.ray(piecewise.Value)
	if math.IsNaN(w.ceiling) {
		report := w.Report(0)
		if report == nil {
			return false
		}
		w.ceiling = 0
		if report.Quantity == piecewise.Value {
			// A source may be giving out already. In a flux, diffusion and what drives the growth are in balance at first.
			const beyond, before, pastBalance = 10, 0.5, 16
			w.ceiling = beyond * rise * max(w.givesOut(w.model.Source, piecewise.Value, before), w.givesOut(w.model.Flux, piecewise.Slope, pastBalance))
		}
	}
	return rise < w.ceiling
}

// ray returns, at the summit of a quantity, the state whose departure from the initial
// one is magnified by a factor; and x, and the size of that departure now.
func (w *saturationWatch) ray(q piecewise.Quantity) (at func(factor float64) (u, ux []float64), x, rise float64) {
	f := w.state()
	top := w.Summit(q)
	x = f.X(f.Offset(top.Element, top.Xi))
	first := w.model.InitialState(min(max(x, w.model.X0), w.model.X1))
	departure, slopes := make([]float64, len(first)), make([]float64, len(first))
	for k := range f.Components {
		departure[k], slopes[k] = f.Within(k, top.Element, top.Xi)
	}
	copy(departure[f.Components:], f.Values)
	floats.Sub(departure, first)
	u, ux := make([]float64, len(first)), make([]float64, len(first))
	return func(factor float64) ([]float64, []float64) {
		return floats.AddScaledTo(u, first, factor, departure), floats.ScaleTo(ux, factor, slopes)
	}, x, math.Abs(departure[top.Component])
}

// givesOut returns the factor along the ray at which a term that grows faster than u ceases
// to, or turns round: then Osgood's integral of du over it diverges. It is 0 if there is none.
func (w *saturationWatch) givesOut(term *model.Term, q piecewise.Quantity, from float64) (factor float64) {
	if term == nil {
		return 0
	}
	defer func() { _ = recover() }() // A function may refuse values that the run never meets.
	at, x, _ := w.ray(q)
	value := func(factor float64) []float64 {
		u, ux := at(factor)
		return term.At(len(w.model.Names), x, w.model.T0+w.Elapsed(), u, ux)
	}
	const stride, superlinear = 1.1, 1.0001
	before := value(from)
	for next := stride * from; next < 1e150; next *= stride {
		now := value(next)
		gain := floats.Dot(now, before) / floats.Dot(before, before)
		if !num.Finite(gain) || gain < stride*superlinear && next == stride*from {
			return 0
		}
		if gain < stride*superlinear {
			return next
		}
		before = now
	}
	return 0
}
