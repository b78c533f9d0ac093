package mmpde

import (
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/differences"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Monitor measures where resolution is needed: the mesh moves to make its
// integral the same over every cell. Use one of the functions that return one,
// or write a [MonitorFunc] or a [SystemMonitorFunc].
//
// For a system, the monitors of derivatives sum the squares over the watched
// components, and the others sum their values.
type Monitor interface {
	fmt.Stringer
	// fill sets m to the monitor at the nodes.
	fill(m []float64, in *monitorInput)
	// derivatives is the highest derivative of u that fill reads.
	derivatives() int
	check() error
}

type monitorInput = differences.MonitorInput

// A MonitorFunc is a monitor of one component. Its value must be finite and
// not negative.
type MonitorFunc func(x, t, u, ux, uxx float64) float64

func (MonitorFunc) String() string   { return "MonitorFunc" }
func (MonitorFunc) derivatives() int { return 2 }
func (f MonitorFunc) check() error   { return checkMonitorFunc(f == nil) }

func (f MonitorFunc) fill(m []float64, in *monitorInput) {
	clear(m)
	for _, k := range in.Watch {
		for i := range m {
			j := i*in.Components + k
			m[i] += f(in.X[i], in.T, in.U[j], in.Ux[j], in.Uxx[j])
		}
	}
}

// A SystemMonitorFunc is a monitor that sees every component at once.
type SystemMonitorFunc func(x, t float64, u, ux, uxx []float64) float64

func (SystemMonitorFunc) String() string   { return "SystemMonitorFunc" }
func (SystemMonitorFunc) derivatives() int { return 2 }
func (f SystemMonitorFunc) check() error   { return checkMonitorFunc(f == nil) }

func (f SystemMonitorFunc) fill(m []float64, in *monitorInput) {
	for i := range m {
		a, b := i*in.Components, (i+1)*in.Components
		m[i] = f(in.X[i], in.T, in.U[a:b:b], in.Ux[a:b:b], in.Uxx[a:b:b])
	}
}

func checkMonitorFunc(isNil bool) error {
	if isNil {
		return refuse("Settings.Monitor", "is a nil function")
	}
	return nil
}

// Power returns the monitor |u|^(p−1), for p > 1. It shares the scaling
// symmetry of u_t = u_xx + u^p.
func Power(p float64) Monitor { return power(p) }

type power float64

func (p power) String() string { return fmt.Sprintf("Power(%g)", float64(p)) }
func (power) derivatives() int { return 0 }

func (p power) check() error {
	if !num.Positive(float64(p) - 1) {
		return refuse("Settings.Monitor", "%v needs a finite p above 1", p)
	}
	return nil
}

func (p power) fill(m []float64, in *monitorInput) {
	in.SumOverComponents(m, func(out, u []float64) { absPower(out, u, float64(p)-1) })
}

// absPower sets out to |u|^e. It avoids math.Pow, which would take most of a
// step's time.
func absPower(out, u []float64, e float64) {
	out = out[:len(u)]
	switch e {
	case 0.5:
		for i, v := range u {
			out[i] = math.Sqrt(math.Abs(v))
		}
	case 1, 2, 4, 8:
		kernel.Squarings(out, u, bits.TrailingZeros(uint(e)))
	default:
		for i, v := range u {
			out[i] = math.Exp(e * math.Log(math.Abs(v)))
		}
	}
}

// Exponential returns the monitor e^u, which does for u_t = u_xx + e^u what
// Power does for u^p.
func Exponential() Monitor { return exponential{} }

type exponential struct{}

func (exponential) String() string   { return "Exponential" }
func (exponential) derivatives() int { return 0 }
func (exponential) check() error     { return nil }

func (exponential) fill(m []float64, in *monitorInput) {
	in.SumOverComponents(m, kernel.Exp)
}

// Arclength returns the monitor (1 + u_x²)^(1/2).
func Arclength() Monitor { return &derivativeMonitor{name: "Arclength", order: 1, exponent: 0.5} }

// AutoMonitor returns the default monitor, which does not depend on the units of
// x or u:
//
//	M² = (1 + (u_x/α)²)^(1/2) + (u_x/β)².
//
// The second term is arclength, with β twice the range of u over the length of
// the interval, and draws nodes into a front however thin it is. Alone it starves the
// front's tails, and converges at about first order. The first term spreads the
// error evenly there. α^(1/2) is half the mean of |u_x|^(1/2).
func AutoMonitor() Monitor { return autoMonitor{} }

type autoMonitor struct{}

func (autoMonitor) String() string   { return "AutoMonitor" }
func (autoMonitor) derivatives() int { return 1 }
func (autoMonitor) check() error     { return nil }

func (autoMonitor) fill(m []float64, in *monitorInput) {
	const least, share = 0.005, 0.5
	for i := 0; i < len(in.Watch) && !in.Frozen; i++ {
		k := in.Watch[i]
		in.Beta[k] = in.Span(k) / in.Length()
		in.Alpha[k] = in.Beta[k] * balance(in, m, in.Ux, in.Beta, in.Watch[i:i+1], 0.25, least, share)
		in.Beta[k] *= 2
		// M must not bend within a step of the Jacobian's differences, or Newton
		// fails wherever u levels out away from zero.
		low, top := in.Bounds(k)
		in.Alpha[k] = max(in.Alpha[k], 200*num.SqrtEpsilon*max(top, -low)*float64(in.N)/in.Length())
	}
	steepness := in.Scratch[:len(m)]
	in.SumSquares(steepness, in.Ux, in.Beta, in.Watch)
	in.SumSquares(m, in.Ux, in.Alpha, in.Watch)
	raise(m, 1, 0.5)
	floats.Add(m, steepness)
	raise(m, 0, 0.5)
}

// Curvature returns the monitor (1 + u_xx²)^(1/4).
func Curvature() Monitor { return &derivativeMonitor{name: "Curvature", order: 2, exponent: 0.25} }

// OptimalL2 returns Huang and Russell's monitor (1 + u_xx²/α)^g with g = 1/5,
// where α^g is the mean of (u_xx²)^g. It minimises the L2 error of linear
// interpolation.
func OptimalL2() Monitor {
	return &derivativeMonitor{name: "OptimalL2", order: 2, exponent: 1.0 / 5, balanced: true}
}

// OptimalH1 is OptimalL2 with g = 1/3, which minimises the H1 error.
func OptimalH1() Monitor {
	return &derivativeMonitor{name: "OptimalH1", order: 2, exponent: 1.0 / 3, balanced: true}
}

// A derivativeMonitor is (1 + Σ (d/α)²)^exponent, with d a derivative of u.
type derivativeMonitor struct {
	name     string
	order    int
	exponent float64
	balanced bool // α is found from the mean; otherwise it is 1
}

func (d *derivativeMonitor) String() string   { return d.name }
func (d *derivativeMonitor) derivatives() int { return d.order }
func (*derivativeMonitor) check() error       { return nil }

func (d *derivativeMonitor) fill(m []float64, in *monitorInput) {
	derivative := in.Ux
	if d.order == 2 {
		derivative = in.Uxx
	}
	if !in.Frozen {
		alpha := 1.0
		if d.balanced {
			alpha = d.balancedScale(m, derivative, in)
		}
		setAlpha(in, alpha)
	}
	in.SumSquares(m, derivative, in.Alpha, in.Watch)
	raise(m, 1, d.exponent)
}

func (d *derivativeMonitor) balancedScale(scratch, derivative []float64, in *monitorInput) float64 {
	const least = 0.1
	unit := 0.0
	for _, k := range in.Watch {
		unit = math.Hypot(unit, in.Span(k))
	}
	unit /= math.Pow(in.Length(), float64(d.order))
	setAlpha(in, unit)
	return unit * balance(in, scratch, derivative, in.Alpha, in.Watch, d.exponent, least, 1)
}

func setAlpha(in *monitorInput, alpha float64) {
	for k := range in.Alpha {
		in.Alpha[k] = alpha
	}
}

// balance returns the α, in the given units, at which (α²)^exponent is a share of
// the mean of (v²)^exponent. So small a power would magnify the noise where u is
// flat, so v counts as at least least.
func balance(in *monitorInput, scratch, v, units []float64, components []int, exponent, least, share float64) float64 {
	in.SumSquares(scratch, v, units, components)
	raise(scratch, least*least, exponent)
	return math.Pow(share*in.Mean(scratch), 0.5/exponent)
}

// raise sets v to (base + v)^exponent.
func raise(v []float64, base, exponent float64) {
	switch exponent {
	case 0.5:
		kernel.Roots(v, base, 1)
	case 0.25:
		kernel.Roots(v, base, 2)
	default:
		for i := range v {
			v[i] = math.Exp(exponent * math.Log(base+v[i]))
		}
	}
}

// reaction is the monitor |∂s/∂u|, the default for a blow-up. For u^p and e^u it
// is a multiple of Power and Exponential, so it finds the scale-invariant monitor
// without being told the equation.
type reaction struct {
	source model.Batch
	sign   float64 // of u in the blow-up
}

func (*reaction) String() string   { return "|∂s/∂u|" }
func (*reaction) derivatives() int { return 0 }
func (*reaction) check() error     { return nil }

func (r *reaction) fill(m []float64, in *monitorInput) {
	// The secant is long, so that the monitor can be differenced again. It keeps
	// clear of u = 0, where a power has a cusp that would make the mesh rough.
	const stretch, clearance = 1e-3, 0.1
	size, c := len(in.U), in.Components
	if len(in.Scratch) < 5*size {
		in.Scratch = make([]float64, 5*size)
	}
	part := func(i int) []float64 { return in.Scratch[i*size : (i+1)*size] }
	flat, near, far, before, after := part(0), part(1), part(2), part(3), part(4)
	for k := range c {
		shift := r.sign * clearance * in.Size[k]
		for j := k; j < size; j += c {
			near[j] = in.U[j] + shift
			far[j] = near[j] + r.sign*stretch*(math.Abs(near[j])+in.Size[k])
		}
	}
	// The ends are left out, as a source may be singular there.
	r.source(before[c:], in.X[1:in.N], in.T, near[c:], flat[c:])
	r.source(after[c:], in.X[1:in.N], in.T, far[c:], flat[c:])
	clear(m)
	for _, k := range in.Watch {
		for i, j := 1, c+k; i < in.N; i, j = i+1, j+c {
			m[i] += math.Abs((after[j] - before[j]) / (far[j] - near[j]))
		}
	}
	m[0], m[in.N] = m[1], m[in.N-1]
	r.addBackground(m, in)
}

// addBackground adds about twice the monitor's mean, which keeps most nodes outside
// the peak, where t* is decided. It crowds them towards the ends, as Chebyshev's points are: u^p is
// not smooth where u vanishes, and would hold high orders back.
func (*reaction) addBackground(m []float64, in *monitorInput) {
	const margin = 0.006 // limits the crowding to a factor of about 6
	if !in.Frozen {
		in.Alpha[0] = in.Mean(m)
	}
	if in.Ring {
		floats.AddConst(2*in.Alpha[0], m)
		return
	}
	scale := 1 / in.Length()
	for i, x := range in.X {
		z := (x - in.X[0]) * scale
		m[i] += 2 * in.Alpha[0] / (math.Pi * math.Sqrt(z*(1-z)+margin))
	}
}
