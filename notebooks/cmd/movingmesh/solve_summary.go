package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// A summary is what the solve command prints. A value that does not apply to
// the run, or could not be found, is left out.
type summary struct {
	Status     string   `json:"status"`
	Method     string   `json:"method,omitempty"`
	T          float64  `json:"t"`
	UMax       float64  `json:"umax"`
	TStar      *float64 `json:"tstar,omitempty"`
	TStarError *float64 `json:"tstar_error,omitempty"`
	XStar      *float64 `json:"xstar,omitempty"`
	TimeLeft   *float64 `json:"time_left,omitempty"`
	*singularitySummary
	HalfWidth       *float64 `json:"half_width,omitempty"`
	CosineDeviation *float64 `json:"cos2_deviation,omitempty"`
	MaxError        *float64 `json:"max_error,omitempty"`
	ErrorEstimate   *float64 `json:"error_estimate,omitempty"`
	*jumpSummary
	Amplification *float64              `json:"amplification,omitempty"`
	At            map[string][]*float64 `json:"at,omitempty"`
	Values        map[string]*float64   `json:"values,omitempty"`
	*gridSummary
	N         int      `json:"n"`
	Steps     int      `json:"steps"`
	Residuals int      `json:"residuals"`
	Jacobians int      `json:"jacobians"`
	Seconds   float64  `json:"seconds"`
	Warnings  []string `json:"warnings,omitempty"`
	Error     string   `json:"error,omitempty"`

	// final holds At and Values in order, at the places.
	final  []column
	places []float64
	// umaxError is ErrorEstimate, whatever the places.
	umaxError *float64
	// filed says that the grid is for a file or a figure, and so is left out of the text.
	filed bool
	// timeless leaves the time and the steps out of the text.
	timeless bool
}

// A jumpSummary is of a run in which a shock or a contact has formed.
type jumpSummary struct {
	MeanError *float64 `json:"mean_error_estimate,omitempty"`
	Jumps     numbers  `json:"jumps"`
	JumpError *float64 `json:"jump_error,omitempty"`
	Form      []string `json:"conserved_form,omitempty"`
}

func summariseJumps(job *solveJob, sol *mmpde.Solution) *jumpSummary {
	s := &jumpSummary{Jumps: sol.Last().Jumps()}
	switch e := sol.Estimate; {
	case e.MeanError != 0:
		s.MeanError, s.JumpError = ifFinite(e.MeanError), ifFinite(e.JumpError)
	case s.Jumps == nil:
		return nil
	}
	if job.fluxForm != nil {
		s.Form = job.fluxForm()
	}
	return s
}

// A singularitySummary is what is known of a singularity beside its time.
type singularitySummary struct {
	Kind        string    `json:"singularity"`
	Unknown     string    `json:"unknown"`
	Places      []float64 `json:"places,omitempty"`
	Limit       *float64  `json:"limit,omitempty"`
	Height      *float64  `json:"height_exponent,omitempty"`
	HeightError *float64  `json:"height_error,omitempty"`
	Width       *float64  `json:"width_exponent,omitempty"`
	WidthError  *float64  `json:"width_error,omitempty"`
	Drifts      []string  `json:"drifts,omitempty"`
	Reached     *float64  `json:"reached,omitempty"`
}

func summariseSingularity(s *mmpde.Singularity) *singularitySummary {
	if s == nil {
		return nil
	}
	out := &singularitySummary{
		Kind: string(s.Kind), Unknown: s.Name, Places: s.Places, Limit: ifFinite(s.Limit), Reached: ifFinite(s.Reached),
		Height: ifFinite(s.Height.Value), HeightError: ifFinite(s.Height.Error),
		Width: ifFinite(s.Width.Value), WidthError: ifFinite(s.Width.Error),
	}
	if s.Height.Drifts {
		out.Drifts = append(out.Drifts, "height")
	}
	if s.Width.Drifts {
		out.Drifts = append(out.Drifts, "width")
	}
	return out
}

func summarise(job *solveJob, sol *mmpde.Solution, err error) summary {
	last, work := sol.Last(), sol.Stats
	s := summary{Status: string(sol.Status), Method: string(sol.Method), T: last.T, UMax: last.Max, N: max(len(last.X)-1, 0)}
	s.timeless = atRest(sol)
	s.filed = job.csv != "" || job.plot != "" && job.at == nil
	s.Warnings = append(messages(job.warnings), messages(sol.Warnings)...)
	if sol.Status == mmpde.Stopped && work.Steps == 0 && !job.stopGiven {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the data start above the default stop, %.4g: give a higher -stop", job.settings.Stop.Level()))
	}
	s.readValues(job, sol)
	s.readGrid(job, sol)
	if err != nil {
		s.Error = err.Error()
	}
	s.readEnding(sol, job.unknowns)
	s.jumpSummary = summariseJumps(job, sol)
	s.coverPlaces()
	if a := sol.Estimate.Amplification; a > 0 && s.TStar == nil {
		s.Amplification = ifFinite(a)
	}
	if job.blowup && sol.Status != mmpde.NoBlowup {
		peak := last.Peak()
		s.HalfWidth, s.CosineDeviation = ifFinite(peak.HalfWidth), ifFinite(peak.CosineDeviation)
	}
	if norms, err := mmpde.Errors(job.problem, last); err == nil {
		s.MaxError = ifFinite(norms[0].Max)
	}
	if job.accuracy > 0 || sol.Estimate.Work.Steps > work.Steps {
		work = sol.Estimate.Work
	}
	if job.accuracy > 0 {
		if errors.Is(err, mmpde.ErrAccuracy) && slices.Contains([]mmpde.Status{mmpde.Finished, mmpde.Stopped, mmpde.BlewUp, mmpde.Vanished}, sol.Status) {
			s.Status = "accuracy-not-reached"
		}
		if errors.Is(err, context.Canceled) {
			s.Status = string(mmpde.Cancelled) // The solution may be an earlier run's.
		}
	}
	s.Steps, s.Residuals, s.Jacobians, s.Seconds = work.Steps, work.Residuals, work.Jacobians, work.Elapsed.Seconds()
	return s
}

// readEnding gives the summary any singularity, and the error of the answer: a time or a state.
func (s *summary) readEnding(sol *mmpde.Solution, named []notation.Unknown) {
	last, estimate := sol.Last(), ifFinite(sol.Estimate.Error)
	s.singularitySummary = summariseSingularity(sol.Singularity)
	if sol.Blowup != nil {
		s.TStar, s.XStar, s.TimeLeft = ifFinite(sol.Blowup.T), ifFinite(sol.Blowup.X), ifFinite(last.TimeLeft)
	}
	switch {
	case sol.Status == mmpde.Vanished:
		s.TStar, s.TStarError = ifFinite(last.T), estimate
	case sol.Status == mmpde.Finished || s.TStar == nil:
		s.ErrorEstimate = estimate
		if estimate != nil && sol.ErrorBars != nil && named != nil {
			s.ErrorEstimate = ifFinite(largestError(sol, named))
		}
	case estimate == nil && sol.Singularity != nil:
		s.TStarError = ifFinite(sol.Singularity.TError + math.Abs(sol.Singularity.T-*s.TStar))
	default:
		s.TStarError = estimate
	}
}

// coverPlaces makes the error estimate hold at every -at, though it be within the layer of a jump.
func (s *summary) coverPlaces() {
	const notable = 10
	s.umaxError = s.ErrorEstimate
	if s.ErrorEstimate == nil {
		return
	}
	elsewhere, largest, worst := *s.ErrorEstimate, *s.ErrorEstimate, 0.0
	for _, c := range s.final {
		for j := 0; j < len(s.places) && c.local[0] != nil; j++ {
			if bar := c.bar(0, j); bar > largest {
				largest, worst = bar, s.places[j]
			}
		}
	}
	s.ErrorEstimate = ifFinite(largest)
	if largest > notable*elsewhere {
		s.Warnings = append(s.Warnings, fmt.Sprintf("-at %g is within the layer of a jump, so error_estimate is %s; away from the jumps it is %s, and a finer -accuracy thins the layer",
			worst, formatBar(largest), formatBar(elsewhere)))
	}
}

// largestError leaves out the derivatives that the notation adds, which may be far larger than u.
func largestError(sol *mmpde.Solution, named []notation.Unknown) (largest float64) {
	for _, u := range named {
		if u.OfTimeAlone {
			u.Index += len(sol.Names)
		}
		largest = max(largest, sol.ErrorBars[u.Index])
	}
	return largest
}

var unquoted = strings.NewReplacer(`"`, "", "[", "", "]", "", ",", " ")

// writeText prints the JSON object's members one to a line, then the values. Warnings and errors
// are left to the standard error.
func (s summary) writeText(w io.Writer) error {
	grid, digits := s.gridSummary, s.digits()
	s.Warnings, s.Error, s.At, s.Values, s.gridSummary = nil, "", nil, nil, nil
	object, err := json.Marshal(s)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	members := json.NewDecoder(bytes.NewReader(object))
	for _, err = members.Token(); err == nil && members.More(); {
		token, _ := members.Token()
		key, _ := token.(string)
		var value json.RawMessage
		err = members.Decode(&value)
		if s.timeless && (key == "t" || key == "steps") {
			continue
		}
		if key == "conserved_form" {
			fmt.Fprintf(&text, "%-15s %s\n", key, strings.Join(s.Form, fmt.Sprintf("\n%16s", "")))
			continue
		}
		words := strings.Fields(unquoted.Replace(string(value)))
		for i, word := range words {
			if v, err := strconv.ParseFloat(word, 64); err == nil && !bytes.Contains(value, []byte(`"`)) {
				words[i] = digits(key, v)
			}
		}
		fmt.Fprintf(&text, "%-15s %s\n", key, cmp.Or(strings.Join(words, " "), "none"))
	}
	if err != nil {
		return err
	}
	for _, c := range s.final {
		switch {
		case c.ofTimeAlone:
			fmt.Fprintf(&text, "%-15s %s\n", c.name+"(t)", formatWithin(c.values[0][0], c.bars[0]))
		case grid == nil:
			for i, x := range s.places {
				if v := c.values[0][i]; !math.IsNaN(v) {
					fmt.Fprintf(&text, "%-15s %s\n", fmt.Sprintf("%s(%g)", c.name, x), formatWithin(v, c.bar(0, i)))
				}
			}
		}
	}
	if grid != nil && !s.filed {
		err = grid.writeText(&text)
	}
	if err == nil {
		_, err = text.WriteTo(w)
	}
	return err
}

// digits returns what prints the value of a key to the digits that mean something.
func (s summary) digits() func(key string, v float64) string {
	bars := map[string]*float64{"t": s.TStarError, "tstar": s.TStarError, "umax": cmp.Or(s.umaxError, s.ErrorEstimate)}
	if s.jumpSummary != nil {
		bars["jumps"] = s.JumpError
	}
	if s.Status == string(mmpde.Finished) {
		bars["t"] = new(float64)
	}
	if s.singularitySummary != nil {
		bars["height_exponent"], bars["width_exponent"] = s.HeightError, s.WidthError
	}
	return func(key string, v float64) string {
		switch {
		case bars[key] != nil:
			return formatWithin(v, *bars[key])
		case strings.Contains(key, "error"):
			return formatBar(v)
		case slices.Contains([]string{"n", "steps", "residuals", "jacobians"}, key):
			return strconv.FormatFloat(v, 'f', 0, 64)
		case slices.Contains([]string{"seconds", "amplification", "reached", "cos2_deviation"}, key):
			return strconv.FormatFloat(v, 'g', 3, 64)
		}
		return formatWithin(v, math.Inf(1))
	}
}
