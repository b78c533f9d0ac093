package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
)

// A summary is what the solve command prints. A value that does not apply to
// the run, or could not be found, is left out.
type summary struct {
	Status          string                `json:"status"`
	T               float64               `json:"t"`
	UMax            float64               `json:"umax"`
	TStar           *float64              `json:"tstar,omitempty"`
	TStarError      *float64              `json:"tstar_error,omitempty"`
	XStar           *float64              `json:"xstar,omitempty"`
	TimeLeft        *float64              `json:"time_left,omitempty"`
	HalfWidth       *float64              `json:"half_width,omitempty"`
	CosineDeviation *float64              `json:"cos2_deviation,omitempty"`
	MaxError        *float64              `json:"max_error,omitempty"`
	ErrorEstimate   *float64              `json:"error_estimate,omitempty"`
	At              map[string][]*float64 `json:"at,omitempty"`
	Values          map[string]*float64   `json:"values,omitempty"`
	N               int                   `json:"n"`
	Steps           int                   `json:"steps"`
	Residuals       int                   `json:"residuals"`
	Jacobians       int                   `json:"jacobians"`
	Seconds         float64               `json:"seconds"`
	Warnings        []string              `json:"warnings,omitempty"`
	Error           string                `json:"error,omitempty"`

	readings []reading // At and Values, in order
}

// ifFinite returns nil for the values that JSON cannot hold.
func ifFinite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

func summarise(job *solveJob, sol *mmpde.Solution, estimate *mmpde.Estimate, err error) summary {
	last, work := sol.Last(), sol.Stats
	s := summary{Status: string(sol.Status), T: last.T, UMax: last.Max, N: max(len(last.X)-1, 0)}
	for _, warning := range job.warnings {
		s.Warnings = append(s.Warnings, warning.Error())
	}
	for _, warning := range sol.Warnings {
		s.Warnings = append(s.Warnings, warning.Message)
	}
	if sol.Status == mmpde.Stopped && work.Steps == 0 && !job.stopGiven {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the data start above the default stop, %.4g: give a higher -stop", job.settings.Stop.Level()))
	}
	s.readValues(job, sol)
	if err != nil {
		s.Error = err.Error()
	}
	if sol.Blowup != nil {
		s.TStar, s.XStar, s.TimeLeft = ifFinite(sol.Blowup.T), ifFinite(sol.Blowup.X), ifFinite(last.TimeLeft)
	}
	if job.blowup && sol.Status != mmpde.NoBlowup {
		peak := last.Peak()
		s.HalfWidth, s.CosineDeviation = ifFinite(peak.HalfWidth), ifFinite(peak.CosineDeviation)
	}
	if norms, err := mmpde.Errors(job.problem, last); err == nil {
		s.MaxError = ifFinite(norms[0].Max)
	}
	if estimate != nil {
		work = estimate.Work
		if sol.Status == mmpde.Finished {
			s.ErrorEstimate = ifFinite(estimate.Error)
		} else {
			s.TStarError = ifFinite(estimate.Error)
		}
		if err != nil && (sol.Status == mmpde.Finished || sol.Status == mmpde.Stopped || sol.Status == mmpde.BlewUp) {
			s.Status = "accuracy-not-reached"
		}
		if errors.Is(err, context.Canceled) {
			s.Status = string(mmpde.Cancelled) // The solution may be an earlier run's.
		}
	}
	s.Steps, s.Residuals, s.Jacobians, s.Seconds = work.Steps, work.Residuals, work.Jacobians, work.Elapsed.Seconds()
	return s
}

func (s summary) writeJSON(w io.Writer) error { return json.NewEncoder(w).Encode(s) }

// writeText prints the JSON object's members one to a line, then the values. Warnings and errors
// are left to the standard error.
func (s summary) writeText(w io.Writer) error {
	s.Warnings, s.Error, s.At, s.Values = nil, "", nil, nil
	object, err := json.Marshal(s)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	for member := range strings.SplitSeq(strings.Trim(string(object), "{}"), ",") {
		key, value, _ := strings.Cut(strings.ReplaceAll(member, `"`, ""), ":")
		fmt.Fprintf(&text, "%-16s%s\n", key, value)
	}
	for _, r := range s.readings {
		if r.value != nil {
			fmt.Fprintf(&text, "%-15s %v\n", r.label, *r.value)
		}
	}
	_, err = text.WriteTo(w)
	return err
}
