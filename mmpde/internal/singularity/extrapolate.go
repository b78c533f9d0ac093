package singularity

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

type sample struct {
	max, rate float64 // max |u| and its derivative
	gap       float64 // the time from the sample before
}

// extrapolate returns the time left after the last sample, or 0 if the samples
// show no blow-up, and its misfit with the estimate from one sample earlier.
func extrapolate(samples []sample) (left, misfit float64) {
	// Even e^u gains 1e-3 of itself a sample, up to overflow. A rate that soars
	// while u stands still belongs to a collapsing mesh or to quenching.
	const leastGain = 5e-4
	const unbounded = 0.9 // u is bounded if its rate has an exponent below 1
	n := len(samples)
	if n < keptSamples || samples[n-1].max < (1+leastGain)*samples[n-2].max {
		return 0, math.Inf(1)
	}
	left = fitPower(samples[n-3], samples[n-2], samples[n-1], unbounded)
	earlier := fitPower(samples[n-4], samples[n-3], samples[n-2], unbounded) - samples[n-1].gap
	// Growth like exp(t²) also fits a power, but its t* recedes as fast as t advances.
	misfit = math.Abs(earlier-left) / left
	if !(misfit <= largestMisfit && misfit*left <= 0.75*samples[n-1].gap) {
		return 0, math.Inf(1)
	}
	return left, misfit
}

// fitPower fits rate = C (t* − t)^−γ through three samples, and returns t* − t at
// the last. It returns 0 if no such law fits, or if γ is too small.
func fitPower(a, b, c sample, leastExponent float64) float64 {
	const longest = 1e3 // in units of the last gap
	first, second := math.Log(b.rate/a.rate), math.Log(c.rate/b.rate)
	// excess compares the γ of the two gaps, for a time left of e^z last gaps.
	excess := func(z float64) float64 {
		left := math.Exp(z)
		return second*math.Log1p(b.gap/c.gap/(left+1))/math.Log1p(1/left) - first
	}
	high := math.Log(longest)
	if !(excess(-high) < 0 && excess(high) > 0) {
		return 0
	}
	left := math.Exp(num.FindRoot(excess, -high, high, 1e-8))
	if second/math.Log1p(1/left) < leastExponent {
		return 0
	}
	return left * c.gap
}
