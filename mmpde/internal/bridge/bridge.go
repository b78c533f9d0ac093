// Package bridge lets package study reach what package mmpde does not export. mmpde
// fills it in, so the values of mmpde's own types are passed as any.
package bridge

import (
	"context"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady"
)

// A Steady is what a search for a steady state leaves.
type Steady struct {
	Solution any // *mmpde.Solution
	Problem  *steady.Problem
	State    *steady.State
	// Frame returns the mmpde.Frame of any state of the same problem, or of one with other parameters.
	Frame func(*model.Model, *piecewise.Field) any
}

var (
	// Model returns the checked model of an mmpde.Problem.
	Model func(problem any) (*model.Model, error)
	// SolveSteady finds the steady state of an mmpde.Problem. An accuracy of 0 names none.
	// It returns nil only for bad input.
	SolveSteady func(ctx context.Context, problem any, accuracy float64) (*Steady, error)
)
