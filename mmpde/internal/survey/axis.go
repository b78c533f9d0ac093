package survey

import (
	"math"
	"sync"
)

// An axis maps a share s, from 0 to 1, to x or to t. Working in shares keeps the
// survey free of units.
type axis struct {
	from, to   float64
	geometric  bool // for a run with no final time
	milestones *[1025]float64
	named      []float64 // the shares at which the user says to look
}

// A geometric axis is uniform up to about instant, and ends at eternity.
const instant, eternity = 1e-6, 1e6

var growth = math.Log1p(eternity / instant)

// milestones[i] is the time since T0 at the share i/1024 of a geometric axis.
var milestones = sync.OnceValue(func() *[1025]float64 {
	var times [1025]float64
	for i := range times {
		times[i] = instant * math.Expm1(growth*float64(i)/1024)
	}
	return &times
})

func newAxis(from, to float64, named []float64) axis {
	return axis{from: from, to: to}.naming(named)
}

func timeAxis(t0, t1 float64, named []float64) axis {
	if math.IsInf(t1, 1) {
		return axis{from: t0, to: t0 + eternity, geometric: true, milestones: milestones()}.naming(named)
	}
	return newAxis(t0, t1, named)
}

func (a axis) naming(points []float64) axis {
	for _, p := range points {
		if s := a.share(p); s >= 0 && s <= 1 {
			a.named = append(a.named, s)
		}
	}
	return a
}

func (a *axis) at(s float64) float64 {
	if a.geometric {
		// A short series from the last milestone is several times quicker than Expm1.
		i := min(max(int(s*1024), 0), 1024)
		r, since := (s-float64(i)/1024)*growth, a.milestones[i]
		return a.from + (since + (since+instant)*r*(1+r*(1.0/2+r*(1.0/6+r*(1.0/24+r*(1.0/120+r*(1.0/720+r*(1.0/5040))))))))
	}
	return a.evenly(s)
}

// evenly is at for an axis that is not geometric, and is small enough to inline.
func (a *axis) evenly(s float64) float64 {
	if s >= 1 {
		return a.to
	}
	return a.from + s*(a.to-a.from)
}

func (a *axis) share(p float64) float64 {
	if a.geometric {
		return math.Log1p((p-a.from)/instant) / growth
	}
	return (p - a.from) / (a.to - a.from)
}

// holds reports whether p is inside by more than round-off.
func (a *axis) holds(p float64) bool {
	s := a.share(p)
	return s > finest && s < 1-finest && !near(p, a.from) && !near(p, a.to)
}

// width returns a bump's width in the units of the axis.
func (a *axis) width(b bump) float64 { return a.at(b.core.top) - a.at(b.core.low) }

// spacing returns how far apart nodes may be to sample a bump of some width. Long
// tails show from afar, so a wide box allows a little more.
func (a *axis) spacing(width float64, box extent) float64 {
	return min(max(width/2, box.length()/32), width) * (a.to - a.from)
}

// An extent is the range of some numbers.
type extent struct{ low, top float64 }

// include widens e to hold v, if that is finite.
func (e *extent) include(v float64) {
	if v < e.low && v >= -math.MaxFloat64 {
		e.low = v
	}
	if v > e.top && v <= math.MaxFloat64 {
		e.top = v
	}
}

func (e extent) length() float64 { return e.top - e.low }

func (e extent) magnitude() float64 { return max(-e.low, e.top) }
