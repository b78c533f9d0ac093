package integrator

import "math"

// Steps aim well below the allowed error of 1, since errors add up. They shrink
// to one target and grow to a lower one, and in between stay as they are,
// which spares the Newton matrix.
const (
	shrinkTarget = 0.12
	growthTarget = 0.07

	minShrink = 0.97 // smaller changes than these are not made
	minGrowth = 1.05
)

// maxGrowth limits the ratio of one step to the last, by order.
var maxGrowth = [maxOrder + 1]float64{1: 10, 2: 3, 3: 2, 4: 2, 5: 1.5}

// controller chooses the size and order of the next step.
type controller struct {
	h        float64 // zero until the first step is chosen
	order    int
	maxOrder int
	atOrder  int // steps accepted since the order changed
	damper   damper
	cruising bool // the order has been lowered, or a step rejected, since the start
}

// differences are the norms of h^j times the jth derivative of y, for j from
// k-1 to k+2, after a step of order k. The error of order q is the one for
// j = q+1, divided by j: own gives order k's, and lower gives order k-1's.
type differences struct{ lower2, lower, own, higher float64 }

// stepRatio is the change of step that brings order k's error to target, given
// the difference for j = k+1.
func stepRatio(target, difference float64, k int) float64 {
	j := float64(k + 1)
	return math.Exp(math.Log(target*j/difference) / j)
}

// accepted plans the step after an accepted one.
func (c *controller) accepted(d differences, afterFailure bool) {
	c.atOrder++
	k, difference := c.order, d.own
	damping := c.damper.observe(d, k, c.h)
	switch {
	case damping:
		if k > 2 && d.lower <= dampingError*float64(k) {
			c.setOrder(k - 1)
			difference = d.lower
		}
	case k > 1 && max(d.lower, d.lower2) <= d.own:
		// Differences that do not fall mean that y is not smooth at this step size.
		c.setOrder(k - 1)
		difference = d.lower
	case !afterFailure && c.worthRaising(d):
		c.setOrder(k + 1)
		difference = d.higher
	}
	ratio := resize(difference, c.order)
	if damping {
		ratio = max(ratio, 1)
	}
	if afterFailure {
		ratio = min(ratio, 1)
	}
	c.h *= ratio
}

// worthRaising reports whether the next order would allow a longer step.
func (c *controller) worthRaising(d differences) bool {
	k := c.order
	// The highest difference means something from the second step at an order,
	// but is free of the last change only after k+1. A start need not wait.
	wait := k + 1
	if !c.cruising {
		wait = 2
	}
	if k == c.maxOrder || c.atOrder < wait || d.higher >= d.own {
		return false
	}
	return min(stepRatio(growthTarget, d.higher, k+1), maxGrowth[k+1]) > stepRatio(growthTarget, d.own, k)
}

// resize returns the ratio of the next step to the last.
func resize(difference float64, k int) float64 {
	switch estimate := difference / float64(k+1); {
	case estimate > shrinkTarget:
		if r := stepRatio(shrinkTarget, difference, k); r < minShrink {
			return max(r, 0.5)
		}
	case estimate < 1e-20:
		return min(2, maxGrowth[k]) // nothing happens yet, so do not leap over what may
	case estimate < growthTarget:
		if r := stepRatio(growthTarget, difference, k); r > minGrowth {
			return min(r, maxGrowth[k])
		}
	}
	return 1
}

// rejected plans another attempt at a step that has now failed count times.
// The estimate of its error is zero unless that was the reason.
func (c *controller) rejected(estimate float64, count int) {
	ratio := 0.25
	switch {
	case count > 6:
		ratio = 0.01
	case count == 1 && estimate > 0:
		ratio = max(stepRatio(shrinkTarget, estimate*float64(c.order+1), c.order), ratio)
	}
	// Repeated failure suggests a kink, across which the past is no guide.
	if count > 2 {
		c.setOrder(1)
	} else if count == 2 && c.order > 1 {
		c.setOrder(c.order - 1)
	}
	c.cruising = true
	c.damper.stop(c.h)
	c.h *= ratio
}

func (c *controller) setOrder(k int) {
	c.cruising = c.cruising || k < c.order
	c.order, c.atOrder = k, 0
}

const (
	// rough is the ratio of one difference to the one before above which they
	// come from an oscillation of a dozen steps a period, or fewer.
	rough = 0.5

	// dampingError is the largest error accepted for the sake of damping.
	dampingError = 0.8

	minPatience = 15  // rough steps in a row before damping is tried
	maxDamping  = 150 // steps that it may last without letting the step double
)

// damper frees the step from the stability limit of orders 3 to 5.
//
// Those orders amplify a fast, weakly damped oscillation once the step nears its
// period. Error control alone then holds the step at the brink, for ever, and
// keeps alive at the size of the tolerance a mode that ought to have died. Its
// mark is differences that barely fall with their order. The cure is to lower
// the order without shortening the step, so that the mode is damped away.
type damper struct {
	active   bool
	count    int     // rough steps in a row, or steps since damping last helped
	limit    float64 // the size of the step when count began
	began    float64 // its size when damping began
	failures int     // recent attempts that gained nothing
}

// observe takes an accepted step of order k, and reports whether to damp.
func (m *damper) observe(d differences, k int, h float64) bool {
	h = math.Abs(h)
	m.count++
	if h > 2*m.limit || h < m.limit/2 {
		m.count, m.limit = 0, h
	}
	switch {
	case m.active:
		smooth := d.higher < rough/2*d.own
		if smooth || d.own > dampingError*float64(k+1) || m.count > maxDamping {
			m.stop(h)
		}
	case k <= 2 || d.own < rough*d.lower:
		m.count = max(m.count-3, 0)
	case m.count >= minPatience<<m.failures:
		m.active, m.count, m.began = true, 0, h
	}
	return m.active
}

// stop ends any damping. If the step has not grown, the next attempt must wait
// twice as long: the oscillation may be real.
func (m *damper) stop(h float64) {
	if !m.active {
		return
	}
	m.active, m.count, m.failures = false, 0, min(m.failures+1, 8)
	if math.Abs(h) > 2*m.began {
		m.failures = 0
	}
}
