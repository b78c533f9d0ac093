package meshplot

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
)

// Collapse draws the profiles near a singularity, rescaled by the exponents m and n
// that Solution.Singularity gives for its height and width. With s = t* − t, it
// plots against (x − x*)/sⁿ, where x* is the singular peak of each frame:
//
//   - u/sᵐ if u grows, or the modulus of components that turn into each other,
//     as the parts of a complex u do;
//   - u − u(x*) if u grows like a logarithm;
//   - |u − Limit|/sᵐ if u quenches;
//   - uₓ/sᵐ if u steepens.
//
// The curves coincide only if the singularity is self-similar with those exponents,
// whereas [Rescaled] fits each profile to its own height and width. Of several
// singular places, one is shown.
//
// The frames are those given by [Frames], or else about six from the last three
// quarters of the orders of magnitude of s.
func Collapse(sol *mmpde.Solution, options ...Option) *plot.Plot {
	f := newFigure(options)
	if err := f.addCollapse(sol); err != nil {
		return f.failure(err)
	}
	return f.plot()
}

func (f *figure) addCollapse(sol *mmpde.Solution) error {
	const handful, looseExponent = 6, 0.05
	frames, err := f.framesOf(sol)
	if err = cmp.Or(err, checkSingularity(sol)); err != nil {
		return err
	}
	z, err := newZoom(sol)
	if err != nil {
		return err
	}
	if !f.has(framesGiven) {
		frames = spread(z.late, handful)
	}
	if err := z.check(frames); err != nil {
		return err
	}
	window := z.window(frames[len(frames)-1])
	if r := f.xRange; r != nil && finite(r.hi-r.lo) {
		window = *r
	}
	var left []float64
	for j, frame := range frames {
		c := z.profile(frame, window)
		// Each is thinner than the one before, so that curves which coincide still show.
		width := 1 + 2.5*vg.Length(len(frames)-1-j)/vg.Length(len(frames))
		c.line = draw.LineStyle{Color: timeColor(j, len(frames)), Width: width}
		f.curves, left = append(f.curves, c), append(left, frame.TimeLeft)
	}
	if labels := axes.DistinctLabels(left); len(frames) == 1 {
		f.curves[0].label = "s = t* − t = " + labels[0]
	} else {
		f.key = stepKey("s = t* − t", labels)
	}
	f.x = axis{label: "(" + fromPeak(coordinateOf(sol)) + ") / sⁿ,  n = " + exponentText(z.Width), tight: true}
	f.y = axis{label: z.quantity(sol.Names, coordinateOf(sol))}
	for _, e := range []mmpde.Exponent{z.Height, z.Width} {
		if !e.Drifts && e.Error > looseExponent {
			f.note("an exponent is uncertain, by " + axes.Rounded(e.Error, 1))
		}
	}
	f.styles = 1 // blue is taken
	return nil
}

func checkSingularity(sol *mmpde.Solution) error {
	switch {
	case sol == nil:
		return errors.New("the solution is nil, so there are no exponents")
	case sol.Singularity != nil:
		return nil
	case sol.Blowup == nil:
		return errors.New("the run found no singularity")
	case sol.Method == mmpde.ByElements:
		return errors.New("the singularity was not followed far enough to measure its exponents")
	}
	return errors.New("the run measured no exponents: solve with Settings.Elements")
}

// A zoom is the change of variables in which a singularity should stand still.
type zoom struct {
	*mmpde.Singularity
	late       []mmpde.Frame // those that are near the singularity
	place      float64       // the one of Places that is shown
	components []int         // if several, their modulus is shown
	logRate    float64       // if u grows like a logarithm, what it gains as log s falls by 1
}

func newZoom(sol *mmpde.Solution) (*zoom, error) {
	const leastPower = 0.02 // a smaller exponent stands for a logarithm
	if len(sol.Frames) == 0 || len(sol.Singularity.Places) == 0 {
		return nil, errors.New("the singularity has no frames or no place")
	}
	z := &zoom{Singularity: sol.Singularity, components: []int{sol.Singularity.Component}}
	first, last := sol.Frames[0], sol.Last()
	start := first.TimeLeft * math.Pow(last.TimeLeft/first.TimeLeft, 0.25)
	z.late = sol.Frames[max(slices.IndexFunc(sol.Frames, func(f mmpde.Frame) bool { return f.TimeLeft <= start }), 0):]
	if err := z.check(z.late); err != nil {
		return nil, err
	}
	z.place = z.nearestPlace(last.Origin, last.Period) // Offsets are finest there.
	switch {
	case z.Kind != mmpde.Growth:
	case z.Height.Drifts && math.Abs(z.Height.Value) < leastPower:
		z.logRate = math.Copysign(1, z.Limit) // Its sign is enough to find the peaks.
		z.logRate = (z.peakValue(last) - z.peakValue(z.late[0])) / math.Log(z.late[0].TimeLeft/last.TimeLeft)
	default:
		z.addPartners(len(last.U))
	}
	return z, nil
}

// check refuses frames that cannot be rescaled.
func (z *zoom) check(frames []mmpde.Frame) error {
	for _, f := range frames {
		if !isTimeLeft(f.TimeLeft) {
			return fmt.Errorf("t* − t is not known for the frame at t = %s", Number(f.T))
		}
		if len(f.Offset) == 0 {
			return fmt.Errorf("the frame at t = %s has no mesh", Number(f.T))
		}
		for _, k := range z.components {
			if _, _, err := byOffset(f).Eval(k, f.Offset[0]); err != nil {
				return fmt.Errorf("at t = %s: %w", Number(f.T), err)
			}
		}
	}
	return nil
}

// byOffset returns a frame whose x is the offset, which still resolves a peak when X does not.
func byOffset(f mmpde.Frame) mmpde.Frame {
	f.Origin, f.X = 0, f.Offset
	return f
}

// addPartners finds the components that the singular one turns into. Its own height
// then swings about the power law, and their modulus does not.
func (z *zoom) addPartners(components int) {
	const samples, steadier = 12, 4
	frames := spread(z.late, samples)
	swing := func() float64 {
		var logs span
		for _, f := range frames {
			logs.include(math.Log(math.Abs(z.peakValue(f))) - z.Height.Value*math.Log(f.TimeLeft))
		}
		return logs.hi - logs.lo
	}
	best := swing()
	for k := range components {
		if k == z.Component {
			continue
		}
		z.components = append(z.components, k)
		if with := swing(); with < best/steadier {
			best = with
		} else {
			z.components = z.components[:len(z.components)-1]
		}
	}
}

// value returns what is singular, before it is rescaled.
func (z *zoom) value(f mmpde.Frame, offset float64) float64 {
	var modulus float64
	for _, k := range z.components {
		u, ux, err := byOffset(f).Eval(k, offset)
		switch {
		case err != nil:
			return math.NaN()
		case z.Kind == mmpde.Steepening:
			return ux
		case z.Kind == mmpde.Quenching:
			return math.Abs(u - z.Limit)
		case len(z.components) == 1:
			return u
		}
		modulus = math.Hypot(modulus, u)
	}
	return modulus
}

// strength is the logarithm of something that grows like a power, and peaks at x*.
func (z *zoom) strength(f mmpde.Frame, offset float64) float64 {
	v := z.value(f, offset)
	switch {
	case z.logRate != 0:
		return v / z.logRate
	case z.Kind == mmpde.Quenching:
		return -math.Log(v)
	}
	return math.Log(math.Abs(v))
}

func (z *zoom) nearestPlace(x, period float64) float64 {
	distance := func(place float64) float64 {
		if period > 0 {
			return math.Abs(math.Remainder(x-place, period))
		}
		return math.Abs(x - place)
	}
	return slices.MinFunc(z.Places, func(a, b float64) int { return cmp.Compare(distance(a), distance(b)) })
}

// peak returns the offset of x*, and the node beside it.
func (z *zoom) peak(f mmpde.Frame) (offset float64, node int) {
	best := math.Inf(-1)
	for i, at := range f.Offset {
		if z.nearestPlace(f.Origin+at, f.Period) != z.place {
			continue
		}
		if strength := z.strength(f, at); strength > best {
			best, node = strength, i
		}
	}
	offset = f.Offset[node]
	step := max(offset-f.Offset[max(node-1, 0)], f.Offset[min(node+1, len(f.Offset)-1)]-offset)
	for range 12 {
		step /= 2
		for _, at := range [2]float64{offset - step, offset + step} {
			if strength := z.strength(f, at); strength > best { // It is NaN beyond an end.
				best, offset = strength, at
			}
		}
	}
	return offset, node
}

func (z *zoom) peakValue(f mmpde.Frame) float64 {
	offset, _ := z.peak(f)
	return z.value(f, offset)
}

// window is the range of the rescaled x that shows a frame's peak and its flanks.
func (z *zoom) window(f mmpde.Frame) span {
	centre, node := z.peak(f)
	top := z.strength(f, centre)
	x, share := make([]float64, len(f.Offset)), make([]float64, len(f.Offset))
	for i, at := range f.Offset {
		x[i], share[i] = at-centre, math.Exp(z.strength(f, at)-top)
	}
	reach := rescaledReach * halfWidth(x, share, node) / math.Pow(f.TimeLeft, z.Width.Value)
	return span{-reach, reach, true}
}

// profile returns as much of a rescaled frame as lies in the window.
func (z *zoom) profile(f mmpde.Frame, window span) *curve {
	const samples = 401
	centre, _ := z.peak(f)
	width, height, base := math.Pow(f.TimeLeft, z.Width.Value), math.Pow(f.TimeLeft, z.Height.Value), 0.0
	if z.logRate != 0 {
		height, base = 1, z.value(f, centre)
	}
	lo, hi := f.Offset[0], f.Offset[len(f.Offset)-1]
	if f.Period > 0 {
		lo, hi = centre-f.Period/2, centre+f.Period/2
	}
	lo, hi = max(lo, centre+window.lo*width), min(hi, centre+window.hi*width)
	// The nodes resolve what even spacing would step over in a wide window.
	offsets := append(floats.Span(make([]float64, samples), lo, hi), f.Offset...)
	offsets = slices.DeleteFunc(offsets, func(at float64) bool { return !(lo <= at && at <= hi) })
	slices.Sort(offsets)
	c := &curve{x: []float64{}, y: []float64{}, gappy: true}
	for _, at := range slices.Compact(offsets) {
		c.x, c.y = append(c.x, (at-centre)/width), append(c.y, (z.value(f, at)-base)/height)
	}
	return c
}

// quantity labels the vertical axis.
func (z *zoom) quantity(names []string, x string) string {
	name := cmp.Or(z.Name, "u")
	switch {
	case z.logRate != 0:
		return name + " − " + name + "(" + x + "*)"
	case z.Kind == mmpde.Steepening && x == "x":
		name += "ₓ"
	case z.Kind == mmpde.Steepening:
		name = "(∂" + name + "/∂" + x + ")"
	case z.Kind == mmpde.Quenching && z.Limit > 0:
		name = "|" + name + " − " + axes.Rounded(z.Limit, 6) + "|"
	case z.Kind == mmpde.Quenching && z.Limit < 0:
		name = "|" + name + " + " + axes.Rounded(-z.Limit, 6) + "|"
	case z.Kind == mmpde.Quenching:
		name = "|" + name + "|"
	case len(z.components) > 1:
		parts := make([]string, len(z.components))
		for i, k := range z.components {
			parts[i] = fmt.Sprint("component ", k)
			if k < len(names) {
				parts[i] = names[k]
			}
		}
		name = "|(" + strings.Join(parts, ", ") + ")|"
	}
	return name + " / sᵐ,  m = " + exponentText(z.Height)
}

func exponentText(e mmpde.Exponent) string {
	text := Number(math.Round(1000*e.Value)/1000 + 0)
	if e.Drifts {
		text += " (drifting)"
	}
	return text
}
