package differences

// A clock relates the integrator's time s to the problem's time t.
//
// Near a blow-up, steps fall far below the spacing of doubles at t. So s goes
// back to zero after every step, and t is kept here as a compensated sum.
//
// A blow-up is also smoothest in a time that slows down as the monitor grows
// (Sundman's transformation). Then dt/ds is the pace, and the t that has passed
// within a step is one of the unknowns.
type clock struct {
	high, low float64 // t where s is zero, as a sum of two parts
	rescaled  bool
	reference float64 // the monitor's initial sum over the nodes
	instant   float64 // a time in which the initial state changes only slightly
}

// read returns t after a further dt.
func (c *clock) read(dt float64) float64 { return c.high + (c.low + dt) }

// until returns the time that remains before t.
func (c *clock) until(t float64) float64 { return (t - c.high) - c.low }

// advance adds dt by Knuth's two-sum.
func (c *clock) advance(dt float64) {
	sum := c.high + dt
	part := sum - c.high
	c.low += (c.high - (sum - part)) + (dt - part)
	c.high = sum
}

// pace returns dt/ds, given the sum of the monitor over the nodes. Unlike the
// monitor's largest value, the sum is smooth.
func (c *clock) pace(monitorSum float64) float64 {
	if !c.rescaled {
		return 1
	}
	return c.reference / (restingShare*c.reference + (1-restingShare)*monitorSum)
}

// restingShare keeps the pace bounded when the solution decays.
const restingShare = 0.5

// rescalesTime reports whether a run should use Sundman's transformation: its
// monitor must be one that grows like 1/(t* − t).
// Nothing may then hang on t itself, and an end must have a slot for the clock.
func (c *coupled) rescalesTime() bool {
	m, s := c.model, c.config
	timed := !c.schedule.lastLeg() || c.schedule.pulsed() || s.MaxStep > 0 || m.Ends != nil
	return m.Endless() && !m.Given && s.Monitor.Derivatives == 0 && !timed && !m.Periodic
}
