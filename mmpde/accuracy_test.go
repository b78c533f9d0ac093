package mmpde_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

func solveToAccuracy(t *testing.T, p mmpde.Problem, accuracy float64) (*mmpde.Solution, mmpde.Estimate) {
	t.Helper()
	sol, estimate, err := mmpde.SolveToAccuracy(t.Context(), p, accuracy, nil)
	if err != nil {
		t.Fatalf("accuracy %g: %v", accuracy, err)
	}
	checkFrames(t, sol)
	if estimate.N != len(sol.Last().X)-1 || estimate.Work.Steps <= sol.Stats.Steps {
		t.Errorf("the estimate %+v does not describe a run of %d nodes", estimate, len(sol.Last().X))
	}
	return sol, estimate
}

// checkBlowupTime asks for an accuracy, given t* to within the relative doubt.
func checkBlowupTime(t *testing.T, p mmpde.Scalar, accuracy, tStar, doubt float64) {
	t.Helper()
	sol, estimate := solveToAccuracy(t, p, accuracy)
	near(t, fmt.Sprint("t* at accuracy ", accuracy), sol.Blowup.T, tStar, estimate.Error+doubt*tStar)
	atMost(t, "the estimate", estimate.Error, accuracy*sol.Blowup.T)
}

func TestAccuracyOfThePapersBlowupTimes(t *testing.T) {
	t.Parallel()
	type run struct {
		problem      mmpde.Scalar
		tStar, doubt float64
	}
	each(t, map[string]run{
		"p=2":           {problems.PowerBlowup(2, 20), tStarSquare, 1e-11},
		"p=5":           {problems.PowerBlowup(5, 20), tStarFifth, 4e-11},
		"exp":           {problems.ExpBlowup(5), tStarExp, 1e-11},
		"exp from rest": {problems.ExpFromRest(), 3.5446646, 2e-8},
	}, func(t *testing.T, c run) {
		for _, accuracy := range []float64{0.5, 1e-3, 1e-6, 1e-9} {
			checkBlowupTime(t, c.problem, accuracy, c.tStar, c.doubt)
		}
	})
}

// With no published t*, the reference is one run with another monitor, τ and
// mesh, at a far tighter tolerance.
func TestAccuracyOfOtherBlowupTimes(t *testing.T) {
	heavy(t)
	offCentre := func(p mmpde.Scalar, amplitude float64) mmpde.Scalar {
		p.Initial = lopsided(amplitude)
		return p
	}
	sphere := problems.PowerBlowup(3, 0)
	sphere.Geometry, sphere.Initial = mmpde.Sphere, func(x float64) float64 { return 10 * math.Cos(math.Pi*x/2) }
	type run struct {
		problem mmpde.Scalar
		monitor mmpde.Monitor
		stop    float64
	}
	each(t, map[string]run{
		"p=1.5":          {problems.PowerBlowup(1.5, 500), mmpde.Power(1.5), 1e20},
		"p=2 marginal":   {problems.PowerBlowup(2, 12), mmpde.Power(2), 1e10},
		"p=2 large":      {problems.PowerBlowup(2, 1e4), mmpde.Power(2), 1e13},
		"p=2 off-centre": {offCentre(problems.PowerBlowup(2, 0), 25), mmpde.Power(2), 1e11},
		"p=2.5":          {problems.PowerBlowup(2.5, 10), mmpde.Power(2.5), 1e7},
		"p=4 off-centre": {offCentre(problems.PowerBlowup(4, 0), 5), mmpde.Power(4), 3e3},
		"exp off-centre": {offCentre(problems.ExpBlowup(0), 6), mmpde.Exponential(), 24},
		"sphere":         {sphere, mmpde.Power(3), 2e5},
	}, func(t *testing.T, c run) {
		reference := solveCleanly(t, c.problem, &mmpde.Settings{
			N: 400, Order: 6, Monitor: c.monitor, Background: 2, Tau: mmpde.ConstantTau(1e-2), RelTol: 1e-12,
			Stop: mmpde.MaxAbove(c.stop), MaxFrames: 2,
		})
		for _, accuracy := range []float64{1e-2, 1e-5, 1e-8} {
			checkBlowupTime(t, c.problem, accuracy, reference.Blowup.T, 3e-10)
		}
	})
}

func TestAccuracyAtAFinalTime(t *testing.T) {
	heavy(t)
	faded := decayingSine()
	faded.T1 = 2
	type run struct {
		problem    mmpde.Problem
		accuracies []float64
	}
	each(t, map[string]run{
		"heat flux": {problems.HeatFlux(), []float64{0.1, 1e-5, 1e-9}},
		"sphere":    {problems.HeatSphere(), []float64{1e-3, 1e-8}},
		"decay":     {faded, []float64{1e-2, 1e-6}},
		"fronts":    {problems.BurgersWaves(2e-3), []float64{1e-2, 1e-5}},
		"nonlinear": {manufactured(mmpde.Cylinder, 0, 0.5, 0.3, radiating), []float64{1e-6}},
		"c = 0":     {coupledPair(0), []float64{1e-6}},
		"step":      {meltingStep(), []float64{1e-2}},
		"porous":    {porousMedium(2), []float64{2e-2}},
		"mismatch":  {suddenHeating(), []float64{1e-3}},
	}, func(t *testing.T, c run) {
		for _, accuracy := range c.accuracies {
			sol, estimate := solveToAccuracy(t, c.problem, accuracy)
			wantStatus(t, sol, mmpde.Finished)
			atMost(t, "the error", maxError(t, c.problem, sol.Last()), estimate.Error)
			atMost(t, "the estimate", estimate.Error, accuracy*sol.Last().Max)
		}
	})
}

func TestUnreachableAccuracyGivesTheBest(t *testing.T) {
	heavy(t)
	sol, estimate, err := mmpde.SolveToAccuracy(t.Context(), problems.PowerBlowup(5, 20), 1e-15, &mmpde.Settings{MaxSteps: 8000})
	if !errors.Is(err, mmpde.ErrAccuracy) {
		t.Fatalf("got %v", err)
	}
	near(t, "t*", sol.Blowup.T, tStarFifth, estimate.Error+4e-11*tStarFifth)
	near(t, "log of the relative estimate", math.Log10(estimate.Error/tStarFifth), -11, 2)
}

func TestAccuracyOfADecayAndOfAnEarlyBlowup(t *testing.T) {
	t.Parallel()
	sol, estimate := solveToAccuracy(t, problems.PowerBlowup(2, 2), 1e-6)
	wantStatus(t, sol, mmpde.NoBlowup)
	atMost(t, "what is left of a decay", sol.Last().Max, estimate.Error)
	atMost(t, "the estimate", estimate.Error, 2e-6)
	early := problems.PowerBlowup(2, 20)
	early.T1 = 1
	if _, estimate, err := mmpde.SolveToAccuracy(t.Context(), early, 1e-3, nil); err == nil || estimate.Error != inf {
		t.Errorf("a blow-up before T1 gives %v and the estimate %g", err, estimate.Error)
	}
}
