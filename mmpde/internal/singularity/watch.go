// Package singularity follows the rate at which max |u| grows, and extrapolates
// it to the blow-up time. It assumes only that the rate goes like a power of
// t* − t, so it knows neither the equation nor the method, and follows slowly
// varying corrections.
package singularity

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Reading is the state at the end of a step of length Dt.
type Reading struct {
	T, Elapsed, Dt float64
	Max, Rate      float64 // max |u| and its derivative
}

// A Subject is a method, as far as a Watch needs to know it.
type Subject interface {
	// Inspect judges the growing peak. It is called about once for each doubling
	// of the rate. A method that controls its own error may return a zero Look.
	Inspect() Look
}

// A Look is a method's own opinion of how it holds a peak.
type Look struct {
	// Trouble is nil if the peak is resolved.
	Trouble *fault.Warning
	// Fragile says that the peak cannot be followed much further.
	Fragile bool
	// Humps is the number of high peaks, or 0 if they were not counted.
	Humps int
}

// A Watch follows one run. The zero Watch is ready for use.
type Watch struct {
	reading Reading
	// samples are the last states of growth, each about twice as fast as the
	// one before. The gap of now is the time since the last of them.
	samples []sample
	now     sample
	taken   int // samples that gave an estimate
	// timeLeft is the estimate at the last sample, or 0 if there was none.
	timeLeft float64
	// steady counts the samples whose estimates agreed closely.
	steady int
	// horizon is the time for which the run still counts as blowing up. It
	// outlasts the samples, which an oscillating solution keeps upsetting.
	horizon float64
	// fastest is the greatest rate of a sample within the horizon.
	fastest float64
	// look is the latest, or the first that found trouble.
	look    Look
	erratic *fault.Warning
}

const (
	sampleRatio = 2.0
	keptSamples = 4
	// Two successive estimates of t* differ by a share of the time left, the
	// misfit. It is small in a self-similar blow-up, and large in none.
	steadyMisfit, erraticMisfit, largestMisfit = 0.02, 0.1, 0.25
	steadySamples                              = 4
)

// Pass moves the present on by dt, or back if a step is cut short.
func (w *Watch) Pass(dt float64) { w.now.gap += dt }

// Observe takes in the present, and reports whether it took a sample.
func (w *Watch) Observe(r Reading, subject Subject) (sampled bool) {
	w.reading, w.now.max, w.now.rate = r, r.Max, r.Rate
	w.horizon -= r.Dt
	if w.horizon <= 0 {
		// The predicted time is long past, so it was no blow-up.
		w.look.Trouble, w.erratic, w.steady, w.fastest = nil, nil, 0, 0
	}
	if n := len(w.samples); n > 0 && !(r.Rate > w.samples[n-1].rate/sampleRatio) {
		w.samples, w.timeLeft = w.samples[:0], 0
		w.judge(math.Inf(1))
	}
	if n := len(w.samples); !num.Positive(r.Rate) || n > 0 && r.Rate < sampleRatio*w.samples[n-1].rate {
		return false
	}
	if len(w.samples) == keptSamples {
		w.samples = append(w.samples[:0], w.samples[1:]...)
	}
	w.samples, w.now.gap = append(w.samples, w.now), 0
	w.fastest = max(w.fastest, r.Rate)
	var misfit float64
	w.timeLeft, misfit = extrapolate(w.samples)
	if w.timeLeft > 0 {
		w.taken++
		w.horizon = max(100*w.timeLeft, 1e-3*r.Elapsed)
	}
	w.Inspect(subject)
	w.judge(misfit)
	return true
}

// judge notes a sudden misfit in a blow-up that had been self-similar. That is
// how it shows when a spike born of a sawtooth takes over from the true peak.
func (w *Watch) judge(misfit float64) {
	r := w.reading
	if w.erratic == nil && w.steady >= steadySamples && misfit > erraticMisfit {
		w.erratic = fault.Warn(fault.Oscillating, r.T, "at max u = %.3g the growth turned erratic", r.Max)
	}
	if misfit < steadyMisfit && w.timeLeft < 1e-4*r.Elapsed {
		w.steady++
	}
}

// Inspect looks for trouble at the peak of a blow-up. A maximum that has slowed
// down is no such peak: it is the plateau of a reaction that saturates.
func (w *Watch) Inspect(subject Subject) {
	growing := w.horizon > 0 && math.Abs(w.now.rate) >= w.fastest/sampleRatio
	if w.look.Trouble != nil || !growing {
		return
	}
	humps := w.look.Humps
	w.look = subject.Inspect()
	// Peaks drop out of a self-similar blow-up, but no new one joins it.
	if w.erratic == nil && w.steady > 0 && humps > 0 && w.look.Humps > humps {
		w.erratic = fault.Warn(fault.Oscillating, w.reading.T, "at max u = %.3g the peak split", w.reading.Max)
	}
}

// A Verdict is what a Watch knew at its last sample.
type Verdict struct {
	// TimeLeft is t* − t then, or 0 if the samples showed no blow-up.
	TimeLeft float64
	// Estimates counts the samples that have given a time left.
	Estimates int
	Fragile   bool
	// Trouble is the first sign that the mesh was not following the blow-up.
	// Erratic is such a sign only if the run ends in a blow-up: a reaction that
	// runs out of fuel is erratic too.
	Trouble, Erratic *fault.Warning
}

// Verdict returns what is known so far.
func (w *Watch) Verdict() Verdict {
	return Verdict{w.timeLeft, w.taken, w.look.Fragile, w.look.Trouble, w.erratic}
}

// Looseness returns the factor by which tolerances may be loosened when only t*
// matters. A relative error in u moves t* by a multiple of the time left, which
// shrinks. The power keeps the sum of those moves small.
func (w *Watch) Looseness() float64 {
	if w.timeLeft == 0 {
		return 1
	}
	last, before := w.samples[keptSamples-1], w.samples[keptSamples-2]
	multiple := math.Log(last.rate/before.rate) / math.Log(last.max/before.max)
	return max(math.Pow(w.reading.Elapsed/w.timeLeft, 0.75)/(2*multiple), 1)
}

// TimeLeft returns t* − t now, or +Inf if the growth is not a blow-up's.
func (w *Watch) TimeLeft() float64 {
	n := len(w.samples)
	if n == 0 {
		return math.Inf(1)
	}
	// The present joins the samples, in place of one that is too close to it.
	samples, now := w.samples[:n:n], w.now
	if now.rate < math.Sqrt(sampleRatio)*samples[n-1].rate {
		samples, now.gap = samples[:n-1:n-1], now.gap+samples[n-1].gap
	}
	if left, _ := extrapolate(append(samples, now)); left > 0 {
		return left
	}
	if w.timeLeft > w.now.gap {
		return w.timeLeft - w.now.gap
	}
	return math.Inf(1)
}
