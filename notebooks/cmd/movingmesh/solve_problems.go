package main

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

// A namedProblem is one that the solve command knows.
type namedProblem struct {
	name, flags, summary string
	define               definer
}

// A definer adds a problem's own flags, and returns what builds it from them.
type definer func(*flag.FlagSet) func() (setup, error)

// A setup is a problem with its default settings.
type setup struct {
	problem mmpde.Problem
	// settings are nil where the method is the library's to choose. Otherwise the
	// paper's method runs, with the defaults of the flags.
	settings *mmpde.Settings
	unknowns []notation.Unknown // those that a file names
	warnings []error            // about its text
	fluxForm func() []string    // of a file
}

var namedProblems = []namedProblem{
	{"power", "[-p 2] [-amp 20]", "u_t = u_xx + u^p, u0 = amp sin(pi x)", definePower},
	{"exp", "[-amp 5]", "u_t = u_xx + e^u, u0 = amp sin(pi x)", defineExp},
	{"exp-from-rest", "", "u_t = u_xx + e^u, u0 = 0", fixed(func() setup { return expSetup(problems.ExpFromRest()) })},
	{"burgers-waves", "[-eps 1e-4]", "two fronts that merge", defineBurgers(problems.BurgersWaves)},
	{"burgers-sine", "[-eps 1e-4]", "a shock that forms and meets the wall", defineBurgers(problems.BurgersSine)},
	{"sudden-front", "", "a given front that steepens at once", plain(problems.SuddenFront)},
	{"heat-flux", "", "heat, with a flux at one end", plain(problems.HeatFlux)},
	{"heat-sphere", "", "heat in a sphere", plain(problems.HeatSphere)},
	{"two-layers", "", "two components with boundary layers", plain(problems.TwoLayers)},
	{"allen-cahn", "", "a nearly neutral ripple, on a fixed mesh", fixed(allenCahnSetup)},
	{"gierer-meinhardt", "[-case 1]", "two spikes that compete", defineGiererMeinhardt},
	{"gray-scott", "", "a pulse that splits", plain(problems.GrayScott)},
	{"kdv", "[-p 2] [-c 1]", "a soliton of u_t + (u_xx + u^p)_x = 0", defineKdV},
	{"five-laps", "", "a pulse that goes five times round a ring", checked(problems.FiveLaps)},
	{"two-solitons", "", "solitons that collide on a ring", checked(problems.TwoSolitons)},
	{"growing-domain", "", "diffusion on an interval that stretches", checked(problems.GrowingDomain)},
	{"stefan", "[-st 1]", "ice that melts", checkedWith("st", 1, 0, "the Stefan number", problems.Stefan)},
	{"two-phase-stefan", "", "ice that melts, and is colder within", checked(problems.TwoPhaseStefan)},
	{"oxygen", "", "oxygen that tissue absorbs until none is left", checked(problems.Oxygen)},
	{"stirred-bath", "[-volume 1]", "a slab that warms in a bath", checkedWith("volume", 1, 0, "the bath's volume", problems.StirredBath)},
	{"nonlocal-logistic", "", "growth that the whole population limits", checked(problems.NonlocalLogistic)},
	{"kdv-blowup", "[-p 6]", "a soliton of kdv that blows up as it travels", checkedWith("p", 6, 1, "the exponent, a whole number", problems.KdVBlowup)},
	{"quenching", "[-length 2]", "u_t = u_xx + 1/(1 - u), u0 = 0", checkedWith("length", 2, 0, "the interval's length", problems.Quenching)},
	{"nls-collapse", "[-amp 8.485]", "a Schrödinger wave that collapses in a ball", checkedWith("amp", 6*math.Sqrt2, 0, "the initial amplitude", problems.NLSCollapse)},
	{"keller-segel", "[-mass 31.42]", "cells that gather to a point in a disc", checkedWith("mass", 10*math.Pi, 0, "the cells' mass", problems.KellerSegel)},
	{"boundary-blowup", "[-p 2]", "u_t = u_xx, with u_x = u^p at one end", checkedWith("p", 2, 1, "the exponent", problems.BoundaryBlowup)},
}

func findProblem(name string) (definer, error) {
	for _, p := range namedProblems {
		if p.name == name {
			return p.define, nil
		}
	}
	if isFile(name) {
		return defineFile(name), nil
	}
	return nil, fmt.Errorf("unknown problem %q; name a .pde file, or one of:\n\n%s", name, listProblems())
}

func listProblems() string {
	var b strings.Builder
	for _, p := range namedProblems {
		fmt.Fprintf(&b, "  %-29s%s\n", p.name+" "+p.flags, p.summary)
	}
	return b.String()
}

// fixed defines a problem that has no flags.
func fixed(build func() setup) definer {
	return func(*flag.FlagSet) func() (setup, error) {
		return func() (setup, error) { return build(), nil }
	}
}

// plain defines a problem that has no flags and takes the default settings.
func plain[P mmpde.Problem](problem func() P) definer {
	return fixed(func() setup { return setup{problem: problem(), settings: new(mmpde.Settings)} })
}

// checked defines a problem that has no flags, and leaves the method to the library.
func checked[P mmpde.Problem](problem func() P) definer {
	return fixed(func() setup { return setup{problem: problem()} })
}

// checkedWith is checked for a problem with one parameter, which must be above a limit.
func checkedWith[P mmpde.Problem](name string, standard, limit float64, usage string, problem func(float64) P) definer {
	return func(flags *flag.FlagSet) func() (setup, error) {
		value := flags.Float64(name, standard, usage)
		return func() (setup, error) {
			if err := above(name, *value, limit); err != nil {
				return setup{}, err
			}
			return setup{problem: problem(*value)}, nil
		}
	}
}

// above refuses a flag's value unless it is finite and above a limit.
func above(name string, value, limit float64) error {
	if !(value > limit) || math.IsInf(value, 1) {
		return fmt.Errorf("-%s must be finite and above %g, not %g", name, limit, value)
	}
	return nil
}

func definePower(flags *flag.FlagSet) func() (setup, error) {
	p, amp := flags.Float64("p", 2, "the exponent"), flags.Float64("amp", 20, "the initial amplitude")
	return func() (setup, error) {
		return setup{problem: problems.PowerBlowup(*p, *amp), settings: problems.PowerSettings(*p)}, above("p", *p, 1)
	}
}

func defineExp(flags *flag.FlagSet) func() (setup, error) {
	amp := flags.Float64("amp", 5, "the initial amplitude")
	return func() (setup, error) { return expSetup(problems.ExpBlowup(*amp)), nil }
}

func expSetup(p mmpde.Scalar) setup { return setup{problem: p, settings: problems.ExpSettings()} }

func allenCahnSetup() setup {
	return setup{problem: problems.AllenCahn(), settings: &mmpde.Settings{Equation: mmpde.FixedMesh}}
}

func defineBurgers(problem func(eps float64) mmpde.Scalar) definer {
	return func(flags *flag.FlagSet) func() (setup, error) {
		eps := flags.Float64("eps", 1e-4, "the viscosity")
		return func() (setup, error) {
			return setup{problem: problem(*eps), settings: new(mmpde.Settings)}, above("eps", *eps, 0)
		}
	}
}

func defineGiererMeinhardt(flags *flag.FlagSet) func() (setup, error) {
	which := flags.Int("case", 1, "1 for D = 0.4 and spikes at -0.4 and 0.401; 2 for D = 0.38 and spikes at -0.5 and 0.5")
	return func() (setup, error) {
		switch *which {
		case 1:
			return setup{problem: problems.GiererMeinhardt(0.4, -0.4, 0.401), settings: new(mmpde.Settings)}, nil
		case 2:
			return setup{problem: problems.GiererMeinhardt(0.38, -0.5, 0.5), settings: new(mmpde.Settings)}, nil
		}
		return setup{}, fmt.Errorf("-case must be 1 or 2, not %d", *which)
	}
}

func defineKdV(flags *flag.FlagSet) func() (setup, error) {
	p, c := flags.Float64("p", 2, "the exponent"), flags.Float64("c", 1, "the wave's speed")
	return func() (setup, error) {
		return setup{problem: problems.KdV(*p, *c), settings: problems.KdVSettings()}, cmp.Or(above("p", *p, 1), above("c", *c, 0))
	}
}
