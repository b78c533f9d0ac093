package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/movingmesh/movingmesh/mmpde"
)

// The most values of -at, of -times, each of which costs a step and a frame, and points on their grid.
const maxSamples, maxTimes, maxGridPoints = 1_000_000, 20_000, 5_000_000

// numbers are written to JSON with null for what is not finite.
type numbers []float64

func (list numbers) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, v := range list {
		if i > 0 {
			text = append(text, ',')
		}
		if ifFinite(v) == nil {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendFloat(text, v, 'g', -1, 64)
		}
	}
	return append(text, ']'), nil
}

// A gridSummary is the solution at the times of -times.
type gridSummary struct {
	Times   numbers            `json:"times"`
	Places  numbers            `json:"sample_places"`
	Samples map[string]any     `json:"samples"`
	Errors  map[string]numbers `json:"sample_errors"`

	coordinate string
	columns    []column
}

// checkTimes refuses, before the solve, a time that the run cannot reach.
func checkTimes(problem mmpde.Problem, times, places []float64) error {
	var start, end float64
	switch p := problem.(type) {
	case mmpde.Scalar:
		start, end = p.T0, p.T1
	case mmpde.System:
		start, end = p.T0, p.T1
	case mmpde.Given:
		start, end = p.T0, p.T1
	}
	for _, t := range times {
		if slack := 32 * epsilon * math.Abs(t); t < start-slack {
			return fmt.Errorf("-times %g is before the start, at %g", t, start)
		} else if t > end+slack {
			return fmt.Errorf("-times %g is after the final time, %g; give a later -end", t, end)
		}
	}
	if float64(len(times))*float64(len(places)) > maxGridPoints {
		return fmt.Errorf("%d times and %d places make more points than the limit of %d", len(times), len(places), maxGridPoints)
	}
	return nil
}

// readGrid gives the summary each unknown at the times and places named.
func (s *summary) readGrid(job *solveJob, sol *mmpde.Solution) {
	if job.times == nil || len(sol.Frames) == 0 {
		return
	}
	g := &gridSummary{Times: job.times, Places: job.at, Samples: map[string]any{}, Errors: map[string]numbers{}, coordinate: sol.Coordinate}
	if g.Places == nil {
		g.Places = evenPlaces(sol)
	}
	g.columns = job.sample(sol, g.Times, g.Places)
	for _, c := range g.columns {
		g.Samples[c.name], g.Errors[c.name] = c.values, c.bars
		if c.ofTimeAlone {
			var values numbers
			for _, row := range c.values {
				values = append(values, row[0])
			}
			g.Samples[c.name] = values
		}
	}
	if end := sol.Last().T; slices.Max(g.Times) > end+32*epsilon*math.Abs(end) {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the run ended at t = %.8g, so the later -times have no values", end))
	}
	s.gridSummary = g
}

// evenPlaces spans all that the interval has covered.
func evenPlaces(sol *mmpde.Solution) []float64 {
	const cells = 100
	from, to := math.Inf(1), math.Inf(-1)
	for _, f := range sol.Frames {
		from, to = min(from, f.X[0]), max(to, f.X[len(f.X)-1])
		if f.Period > 0 {
			break
		}
	}
	places, err := spread(from, (to-from)/cells, to, false, 2*cells)
	if err != nil {
		return []float64{from}
	}
	return places
}

func (g *gridSummary) headings() []string {
	headings := []string{"t", g.coordinate}
	for _, c := range g.columns {
		headings = append(headings, c.name)
	}
	return headings
}

// rows gives one for each point, with the places running fastest.
func (g *gridSummary) rows(format func(v, bar float64) string) func(yield func([]string) bool) {
	return func(yield func([]string) bool) {
		var row []string
		for i, t := range g.Times {
			for j, x := range g.Places {
				row = append(row[:0], cell(t), cell(x))
				for _, c := range g.columns {
					if c.ofTimeAlone {
						row = append(row, format(c.values[i][0], c.bars[i]))
					} else {
						row = append(row, format(c.values[i][j], c.bar(i, j)))
					}
				}
				if !yield(row) {
					return
				}
			}
		}
	}
}

func (g *gridSummary) writeCSV(w io.Writer) error {
	return writeTable(w, g.headings(), g.rows(func(v, _ float64) string { return cell(v) }))
}

func (g *gridSummary) writeText(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintf(table, "\n%s\n", strings.Join(g.headings(), "\t"))
	for row := range g.rows(func(v, bar float64) string {
		if math.IsNaN(v) {
			return "-"
		}
		return formatWithin(v, bar)
	}) {
		_, _ = fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	return table.Flush()
}
