package run

import "math"

// progress reports how far a run is towards whichever end it is nearest.
type progress struct {
	report           func(fraction float64)
	t0, t1           float64
	initialMax, stop float64
	slow             bool // u grows like a logarithm
	reported         float64
}

func (p *progress) step(now Instant, timeLeft float64) {
	if p.report == nil {
		return
	}
	done := (now.T - p.t0) / (p.t1 - p.t0)
	switch {
	case p.stop > 0 && p.slow:
		done = max(done, (now.Max-p.initialMax)/(p.stop-p.initialMax))
	case p.stop > 0 && p.initialMax > 0:
		done = max(done, math.Log(now.Max/p.initialMax)/math.Log(p.stop/p.initialMax))
	case timeLeft > 0:
		done = max(done, math.Log(timeLeft/(now.T-p.t0))/math.Log(negligibleTimeLeft))
	}
	if done >= p.reported+0.005 && done < 1 {
		p.reported = done
		p.report(done)
	}
}
