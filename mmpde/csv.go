package mmpde

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// WriteCSV writes the snapshots, or the frames if there are no snapshots, with
// one row for each node. The columns are t, x, the components by name, and then
// frame, time_left, origin and offset, which tell rows apart deep in a blow-up.
// The variables come last, by name. Every number reads back exactly, and
// time_left is empty without a blow-up.
func (s *Solution) WriteCSV(w io.Writer) error {
	if s == nil {
		return refuse("the solution", "is nil")
	}
	frames := s.Snapshots
	if len(frames) == 0 {
		frames = s.Frames
	}
	row := []string{"t", "x"}
	for _, name := range s.Names {
		row = append(row, asText(name))
	}
	row = append(row, "frame", "time_left", "origin", "offset")
	for _, name := range s.Variables {
		row = append(row, asText(name))
	}
	out := csv.NewWriter(w)
	if err := out.Write(row); err != nil {
		return err
	}
	for index, f := range frames {
		if !f.whole() || len(f.U) != len(s.Names) || len(f.Values) != len(s.Variables) {
			return errBrokenFrame
		}
		for i, x := range f.X {
			row = append(row[:0], exactly(f.T), exactly(x))
			for _, u := range f.U {
				row = append(row, exactly(u[i]))
			}
			row = append(row, strconv.Itoa(index), exactly(f.TimeLeft), exactly(f.Origin), exactly(f.Offset[i]))
			for _, v := range f.Values {
				row = append(row, exactly(v))
			}
			if err := out.Write(row); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

func exactly(v float64) string {
	if !num.Finite(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// asText keeps a spreadsheet from running a name as a formula.
func asText(name string) string {
	if strings.IndexAny(strings.TrimLeft(name, " "), "=+-@\t\r\n") == 0 {
		return "'" + name
	}
	return name
}
