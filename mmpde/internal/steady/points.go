package steady

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/continuation"
)

// A Kind is that of a special point.
type Kind string

// The kinds.
const (
	Fold     Kind = "fold"
	Crossing Kind = "branch"
	Hopf     Kind = "hopf"
)

// A Point is where a branch turns, meets another, or changes its stability by an oscillation.
type Point struct {
	Waypoint
	Kind Kind
	// Index is its place among the branch's states.
	Index     int
	Frequency float64
	Verdict   ladder.Verdict

	station station
	// share is how far it lies along its step.
	share float64
}

// A test is a function along the branch that changes sign at a special point.
type test struct {
	kind Kind
	// mode is the rank of the eigenvalue whose real part it is, or else one of the two below.
	mode int
	// unstable counts the modes that grow at the point itself.
	unstable int
}

const bySlope, byOrientation = -1, -2

// crossings returns the tests that changed sign in a step. It refuses a step that may hide more.
func (t *tracer) crossings(a, b station, crossed bool, step float64) (tests []test, err error) {
	const shortEnough = 1e-4
	fewer, more := min(a.modes.unstable, b.modes.unstable), max(a.modes.unstable, b.modes.unstable)
	turns := a.slope*b.slope < 0 && math.Abs(a.slope-b.slope) > 1e-9*t.valueScale(a.value)
	expected := 1
	switch {
	case turns && crossed: // A pitchfork, met from one of its prongs.
		tests, expected = []test{{Crossing, bySlope, fewer}}, 0
	case turns:
		tests = []test{{Fold, bySlope, fewer}}
	case crossed && !t.first.Evolves():
		tests = []test{{Crossing, byOrientation, 0}}
	}
	crowded := turns && t.first.Evolves() && more-fewer != expected
	switch {
	case (crowded || more == fewer && t.heading(a, b.value)) && step > shortEnough:
		return nil, errTooLong
	case crowded:
		t.warn("near %.8g several eigenvalues cross at once, and only the turn of the branch is listed", a.value)
	case a.modes.sure && !b.modes.sure:
		t.warn("from %.8g on an eigenvalue would not converge, so the count of unstable ones may be too low", b.value)
	}
	for mode := fewer; mode < more && !turns; mode++ {
		tests = append(tests, test{Crossing, mode, mode})
	}
	return tests, nil
}

// heading reports whether an eigenvalue would have crossed the axis by the next value, had it kept its pace.
// If the count stays the same then, another may have crossed the other way.
func (t *tracer) heading(here station, next float64) bool {
	ahead := min((next-here.value)/(here.value-t.before.value), 4)
	for mode := max(here.modes.unstable-1, 0); t.before.modes != nil && mode <= here.modes.unstable; mode++ {
		if mode < min(len(here.modes.values), len(t.before.modes.values)) {
			now, before := real(here.modes.values[mode]), real(t.before.modes.values[mode])
			if math.Abs(now) > 1e-6*t.first.slow && now*(now+(now-before)*ahead) < 0 {
				return true
			}
		}
	}
	return false
}

// locateAll returns the points between two stations on one mesh, in order. A double eigenvalue gives one.
func (t *tracer) locateAll(ctx context.Context, tests []test, a, b station) (points []Point, err error) {
	for i := 0; i < len(tests); i++ {
		method := &locator{tracer: t, test: tests[i], ends: [2]station{a, b}}
		p, verdict := ladder.Climb(ctx, method, ladder.Goal{Accuracy: t.Accuracy, Work: ampleWork / 10})
		if err := cmp.Or(verdict.Failure, ctx.Err()); err != nil {
			return nil, err
		}
		if math.Abs(p.Value-t.clamped(p.Value)) > 1e-7*t.valueScale(p.Value) {
			return nil, errTooLong // The step left the range and came back.
		}
		p.Verdict = verdict
		if p.Kind == Hopf {
			i++
		}
		twin := slices.ContainsFunc(points, func(q Point) bool {
			return q.Kind == p.Kind && math.Abs(q.Value-p.Value) <= 2*(q.Verdict.Error.Final+verdict.Error.Final) && math.Abs(q.Frequency-p.Frequency) <= 1e-4*p.Frequency
		})
		if !twin && (p.Kind != Hopf || !t.first.Timeless()) {
			points = append(points, p)
		}
	}
	slices.SortFunc(points, func(p, q Point) int { return cmp.Compare(p.share, q.share) })
	return points, nil
}

// A locator is the ladder's method for a special point. Where branches cross, Newton's method is singular.
// So it solves at four places around the point, and interpolates them as functions of the test.
type locator struct {
	*tracer
	test test
	ends [2]station
	// share is the best guess at how far along the point lies, once runs is above 0.
	share float64
	runs  int
}

// A probe is a point of a step, with its test and the frequency of the test's mode.
type probe struct {
	continuation.Point
	test, frequency float64
}

func (m *locator) probe(l *leg, share float64, corrected bool) (p probe, err error) {
	z, chord := l.Between(l.point(m.ends[0]), l.point(m.ends[1]), share)
	if corrected {
		z, err = l.Correct(z, chord)
	}
	if err == nil {
		p.Point, err = l.At(z, chord)
	}
	switch {
	case err != nil:
	case m.test.mode == bySlope:
		p.test = p.Tangent[len(z)-1]
	case m.test.mode == byOrientation:
		p.test = p.Orientation
	default:
		y, value := split(z)
		modes, err := l.systems[value].modes(l.ctx, y, m.test.mode+1, false)
		if err != nil || len(modes.values) <= m.test.mode {
			return p, cmp.Or(err, errLost)
		}
		p.test, p.frequency = real(modes.values[m.test.mode]), math.Abs(imag(modes.values[m.test.mode]))
	}
	return p, err
}

var errLost = errors.New("a special point could not be located")

func (m *locator) Run(ctx context.Context, request ladder.Request) ladder.Rung[Point] {
	r, before := ladder.Rung[Point]{Tolerance: request.Tolerance, BestGain: bestGain, Hopeless: true}, m.first.work.Work
	if m.runs > 0 {
		f := m.first.finer(m.ends[0].field, r.Tolerance, true)
		m.remesh(f.Nodes, f.Basis.Degree)
	}
	r.Run, r.Err = m.locate(ctx, max(r.Tolerance, 1e-12))
	r.Work, r.Empty = m.first.work.Work-before, r.Err != nil
	// The Jacobian's differences blur an eigenvalue. At a fold, that hardly moves the parameter.
	share := 1e-14
	if m.test.mode != bySlope {
		share = m.first.modeNoise()
	}
	r.Floor, r.RoundOff = ladder.Gap{Final: share * m.scale(r.Run), Relative: share, Shifted: share}, share
	m.runs++
	return r
}

func (m *locator) remesh(nodes mesh, degree int) {
	m.ends = [2]station{m.ends[0].on(nodes, degree), m.ends[1].on(nodes, degree)}
}

func (m *locator) locate(ctx context.Context, tolerance float64) (Point, error) {
	// The error of a cubic goes as the fourth power of the spacing.
	spacing := min(math.Pow(tolerance, 0.25), 0.03)
	if m.test.kind == Crossing && m.test.mode == bySlope { // Near a pitchfork the tangent is lost in round-off.
		spacing = 0.3 * math.Pow(0.6, float64(m.runs))
	}
	for range 12 {
		l, err := m.legFrom(ctx, m.ends[0], min(tolerance, m.tolerance))
		if err == nil && m.runs == 0 {
			err = m.bracket(l)
		}
		var probes [4]probe
		for i := 0; i < len(probes) && err == nil; i++ {
			probes[i], err = m.probe(l, m.share+(float64(i)-1.5)*spacing, true)
		}
		if err != nil {
			return Point{}, err
		}
		at, offset := interpolated(probes)
		if !(math.Abs(offset*spacing) < 0.5) {
			break
		}
		m.share += offset * spacing
		s, err := l.inspect(at.Point, 1)
		if err != nil {
			return Point{}, err
		}
		nodes := refined(m.ends[0].field.Nodes, s.problem.excess(s.field, s.modes, tolerance))
		if len(nodes) > len(s.field.Nodes) {
			m.remesh(nodes, s.field.Basis.Degree)
		} else if math.Abs(offset) < 1 {
			p := Point{Waypoint: Waypoint{s.field, s.problem.model, s.value, m.test.unstable}, Kind: m.test.kind, station: s, share: m.share}
			if at.frequency > 1e-6*m.first.slow {
				p.Kind, p.Frequency = Hopf, at.frequency
			}
			return p, nil
		}
	}
	return Point{}, errLost
}

// bracket finds the share roughly, on the cubic through the ends.
func (m *locator) bracket(l *leg) error {
	first, err := m.probe(l, 0, false)
	m.share = num.FindRoot(func(share float64) float64 {
		p, failure := m.probe(l, share, false)
		if failure != nil || math.Abs(p.test) < 1e-4*math.Abs(first.test) {
			return 0 // That is as near as it need come, or can.
		}
		return -p.test / first.test
	}, 0, 1, 1e-3)
	return err
}

// interpolated returns the probe at which the test vanishes, and its place in spacings from their middle.
func interpolated(probes [4]probe) (at probe, offset float64) {
	at.Z, at.Tangent = make([]float64, len(probes[0].Z)), make([]float64, len(probes[0].Z))
	for i, p := range probes {
		weight := 1.0
		for j, other := range probes {
			if j != i {
				weight *= other.test / (other.test - p.test)
			}
		}
		floats.AddScaled(at.Z, weight, p.Z)
		floats.AddScaled(at.Tangent, weight, p.Tangent)
		at.frequency, offset = at.frequency+weight*p.frequency, offset+weight*(float64(i)-1.5)
	}
	return at, offset
}

// scale is what the error of a point's value is measured against.
func (m *locator) scale(p Point) float64 { return max(math.Abs(p.Value), 1e-3*m.valueScale(p.Value)) }

// frequencyLeeway is how much less accurate a frequency may be: it has all the noise of the Jacobian.
const frequencyLeeway = 30

func (m *locator) Gap(fine, coarse Point) ladder.Gap {
	miss := math.Abs(fine.Value - coarse.Value)
	relative := max(miss/m.scale(fine), math.Abs(fine.Frequency-coarse.Frequency)/max(fine.Frequency, coarse.Frequency, 1e-300)/frequencyLeeway)
	return ladder.Gap{Final: miss, Relative: relative, Shifted: relative, T: math.NaN()}
}
