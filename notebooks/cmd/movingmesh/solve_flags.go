package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde"
)

// methodFlags are the flags that every problem has.
type methodFlags struct {
	commonFlags
	figure          figureFlags
	n, ip, order    int
	equation, tau   string
	at, times       []float64
	monitor         mmpde.Monitor
	tol, stop, end  float64
	upwind, checked bool
}

func addMethodFlags(flags *flag.FlagSet) *methodFlags {
	m := new(methodFlags)
	flags.IntVar(&m.n, "n", 200, "the number of cells")
	flags.StringVar(&m.equation, "mmpde", "6", "the mesh `equation`: 4, 5, 6, modified-5, or fixed")
	flags.StringVar(&m.tau, "tau", "", "the relaxation time: variable, auto or a `number`\n(default variable for blow-up, else auto)")
	flags.IntVar(&m.ip, "ip", 0, "smooth the monitor over `K` nodes each way (default 0 for power with p = 2, else 4)")
	flags.Float64Var(&m.tol, "tol", 1e-8, "the relative and absolute tolerance of a time step")
	flags.IntVar(&m.order, "order", 2, "the order of the differences in x: 2, 4 or 6\n(with 4 or 6, a blow-up's monitor gains its mean, and -ip and -tau default to 4 and 0.01)")
	flags.BoolVar(&m.upwind, "upwind", false, "bias the mesh's transport term upwind")
	flags.BoolVar(&m.checked, "check", false, "give a run with the paper's settings its true error, by solving again with the elements")
	flags.Float64Var(&m.stop, "stop", 0, "stop when max |u| reaches `UMAX` (default for blow-up: when the monitor reaches 1e12)")
	flags.Float64Var(&m.end, "end", 0, "the final time `T` (default the problem's)")
	m.add(flags, commandHelp{accuracy: "in t*, or in u at the final time and at -times", csv: "the frames, or with -times that grid,", plot: "the solution"})
	flags.Lookup("plot").Usage += ", or an animated .gif"
	m.figure.add(flags)
	rangeFlag(flags, &m.at, "at", maxSamples, "print each unknown at `X`")
	rangeFlag(flags, &m.times, "times", maxTimes, "hold the accuracy, and give each unknown, at the time `T` too")
	flags.Func("monitor", "the paper's monitor, by `NAME`: "+monitorNames+"\n(default the problem's, or auto)", func(text string) (err error) {
		m.monitor, err = parseMonitor(text)
		return err
	})
	return m
}

var equations = map[string]mmpde.Equation{
	"4": mmpde.MMPDE4, "5": mmpde.MMPDE5, "6": mmpde.MMPDE6,
	"modified-5": mmpde.ModifiedMMPDE5, "fixed": mmpde.FixedMesh,
}

// job applies the flags that were given to a problem and its default settings.
func (m *methodFlags) job(flags *flag.FlagSet, setup setup, subject string) (*solveJob, error) {
	given := givenFlags(flags)
	if err := cmp.Or(m.check(given), checkPlaces(setup.problem, m.at), m.figure.check(given, m.plot, setup.unknowns)); err != nil {
		return nil, err
	}
	if !given["title"] && !given["panel"] && formatOf(m.plot) != "gif" {
		m.figure.title = filepath.Base(subject)
	}
	j := &solveJob{setup: setup, figure: m.figure, at: m.at, times: m.times, commonFlags: m.commonFlags}
	if j.settings == nil {
		j.settings = new(mmpde.Settings)
	} else if !given["accuracy"] {
		given["n"], given["tol"] = true, true
	}
	j.blowup = j.settings.Stop.Level() > 0
	if given["accuracy"] && j.blowup {
		j.settings = new(mmpde.Settings) // The paper's settings are not made for digits.
	}
	s := j.settings
	if given["n"] {
		s.N = m.n
	}
	if given["tol"] {
		s.RelTol, s.AbsTol = m.tol, m.tol
	}
	s.Upwind, s.Check, s.Times = m.upwind, m.checked, m.times
	if given["monitor"] {
		s.Monitor = m.monitor
	}
	if given["mmpde"] {
		s.Equation = equations[m.equation]
	}
	if given["order"] {
		s.Order = m.order
	}
	if j.blowup && j.accuracy == 0 && m.order > 2 {
		// The paper's mesh is too coarse and too rough at the ends for high orders.
		s.Background, s.Smoothing, s.Tau = 1, nil, mmpde.ConstantTau(1e-2)
	}
	if given["ip"] {
		s.Smoothing = &mmpde.Smoothing{IP: m.ip}
	}
	if given["stop"] {
		j.stopAt(m.stop)
	}
	var err error
	if given["end"] {
		if j.problem, err = withEnd(j.problem, m.end); err != nil {
			return nil, err
		}
	}
	if given["tau"] {
		s.Tau, err = parseTau(m.tau)
	}
	return j, cmp.Or(err, checkTimes(j.problem, m.times, m.at))
}

// stopAt ends the run where max |u| reaches a level. A Stop would count the components
// that stand for derivatives too, but it is all that a run to an accuracy takes.
func (j *solveJob) stopAt(level float64) {
	j.stopGiven = true
	named := 0
	for _, u := range j.unknowns {
		if !u.OfTimeAlone {
			named = max(named, u.Index+1)
		}
	}
	if system, _ := j.problem.(mmpde.System); named == 0 || named >= len(system.Names) || j.accuracy > 0 || !(level > 0) {
		j.settings.Stop = mmpde.MaxAbove(level)
		return
	}
	j.settings.Events = []mmpde.Event{{Terminal: true, Func: func(f mmpde.Frame) float64 {
		var largest float64
		for _, u := range f.U[:named] {
			largest = max(largest, floats.Norm(u, math.Inf(1)))
		}
		return largest - level
	}}}
}

const maxCells = 1_000_000

// check refuses the values that the library would take for "use the default".
func (m *methodFlags) check(given map[string]bool) error {
	switch {
	case m.n < 1:
		return fmt.Errorf("-n must be at least 2, not %d", m.n)
	case m.n > maxCells:
		return fmt.Errorf("-n must be at most %d, not %d", maxCells, m.n)
	case m.order == 0:
		return errors.New("-order must be 2, 4 or 6, not 0")
	case !(m.tol > 0):
		return fmt.Errorf("-tol must be above 0, not %g", m.tol)
	case equations[m.equation] == 0:
		return fmt.Errorf("-mmpde must be 4, 5, 6, modified-5 or fixed, not %q", m.equation)
	case given["accuracy"] && (given["n"] || given["tol"]):
		return errors.New("-accuracy chooses -n and -tol itself, so leave them out")
	}
	return m.commonFlags.check(given, append(slices.Clip(stillFormats), "gif"))
}

const monitorNames = "auto, arclength, curvature, l2, h1, exp, or power=P for |u|^(P-1)"

var monitors = map[string]func() mmpde.Monitor{
	"auto": mmpde.AutoMonitor, "arclength": mmpde.Arclength, "curvature": mmpde.Curvature,
	"l2": mmpde.OptimalL2, "h1": mmpde.OptimalH1, "exp": mmpde.Exponential, "exponential": mmpde.Exponential,
}

func parseMonitor(text string) (mmpde.Monitor, error) {
	name, number, _ := strings.Cut(strings.ToLower(text), "=")
	if name == "power" {
		p, err := parseNumber(number)
		if err != nil || !(p > 1) || math.IsInf(p, 1) {
			return nil, errors.New("want a finite exponent above 1, as in power=2")
		}
		return mmpde.Power(p), nil
	}
	if monitor, ok := monitors[strings.ToLower(text)]; ok {
		return monitor(), nil
	}
	return nil, errors.New("want " + monitorNames)
}

func parseTau(text string) (mmpde.TauRule, error) {
	switch text {
	case "variable":
		return mmpde.BlowupTau{}, nil
	case "auto":
		return mmpde.AutoTau{}, nil
	}
	tau, err := parseNumber(text)
	if err != nil || !(tau > 0) || math.IsInf(tau, 1) {
		return nil, fmt.Errorf("-tau must be variable, auto or a finite number above 0, not %q", text)
	}
	return mmpde.ConstantTau(tau), nil
}

func withEnd(problem mmpde.Problem, end float64) (mmpde.Problem, error) {
	var start float64
	switch p := problem.(type) {
	case mmpde.Scalar:
		p.T1 = end
		problem, start = p, p.T0
	case mmpde.System:
		p.T1 = end
		problem, start = p, p.T0
	case mmpde.Given:
		p.T1 = end
		problem, start = p, p.T0
	}
	if !(end > start) {
		return nil, fmt.Errorf("-end must be above %g, not %g", start, end)
	}
	return problem, nil
}
