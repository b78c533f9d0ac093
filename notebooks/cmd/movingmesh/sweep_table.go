package main

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/study"
)

// A reading is one number of a run that -at or -times asks for.
type reading struct {
	label      string
	value, bar float64
}

func placeLabel(name string, x float64) string { return name + "(" + cell(x) + ")" }

func (s summary) readings() (list []reading) {
	for _, c := range s.final {
		if c.ofTimeAlone {
			list = append(list, reading{c.name + "(t)", c.values[0][0], c.bars[0]})
		}
		for k := 0; k < len(s.places) && !c.ofTimeAlone; k++ {
			list = append(list, reading{placeLabel(c.name, s.places[k]), c.values[0][k], c.bar(0, k)})
		}
	}
	if s.gridSummary == nil {
		return list
	}
	for _, c := range s.columns {
		for i, t := range s.Times {
			if c.ofTimeAlone {
				list = append(list, reading{placeLabel(c.name, t), c.values[i][0], c.bars[i]})
			}
			for k := 0; k < len(s.places) && !c.ofTimeAlone; k++ {
				list = append(list, reading{c.name + "(" + cell(s.places[k]) + ", " + cell(t) + ")", c.values[i][k], c.bar(i, k)})
			}
		}
	}
	return list
}

var (
	answerColumns = []string{"status", "t", "umax", "error_estimate", "tstar", "tstar_error", "xstar"}
	remarkColumns = []string{"steps", "warnings", "error", "sweep"}
)

// headings are known before any run has ended, from the summary of one that reached no time.
func (j *sweepJob) headings() []string {
	headings := []string{"run"}
	for _, axis := range j.settings.Vary {
		headings = append(headings, axis.Name)
	}
	headings = append(headings, answerColumns...)
	blank := summary{places: j.solve.at, final: j.solve.sample(nil, []float64{0}, j.solve.at)}
	blank.gridSummary = &gridSummary{Times: j.solve.times, columns: j.solve.sample(nil, j.solve.times, j.solve.at)}
	for _, r := range blank.readings() {
		headings = append(headings, r.label)
	}
	return append(headings, remarkColumns...)
}

// key returns the cells that name a run.
func (j *sweepJob) key(number int) []string {
	key, values := []string{strconv.Itoa(number)}, j.settings.Parameters(number)
	for _, axis := range j.settings.Vary {
		key = append(key, cell(values[axis.Name]))
	}
	return key
}

func (j *sweepJob) row(run study.Run, s summary) []string {
	row := append(j.key(run.Number), s.Status)
	for _, v := range []*float64{&s.T, &s.UMax, s.ErrorEstimate, s.TStar, s.TStarError, s.XStar} {
		row = append(row, cell(*cmp.Or(v, &missing)))
	}
	for _, r := range s.readings() {
		row = append(row, cell(r.value))
	}
	row = append(row, make([]string, len(j.columns)-len(remarkColumns)-len(row))...)
	return append(row, strconv.Itoa(s.Steps), textCell(strings.Join(s.Warnings, "; ")), textCell(s.Error), j.fingerprint)
}

var missing = math.NaN()

// textCell keeps a text on one line, and from being taken by a spreadsheet for a formula.
func textCell(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	if strings.IndexAny(text, "=+-@") == 0 {
		return "'" + text
	}
	return text
}

var quotedName = regexp.MustCompile(`["'“”]([^"'“”\n]+)["'“”]`)

// digest stands for all that a row depends on but its own parameters: the problem as it was
// understood, the tables that it names, and the accuracy.
func (j *sweepJob) digest() string {
	sum := sha256.New()
	_, _ = fmt.Fprintln(sum, j.model.LaTeX(), j.model.Parameters(), j.accuracy)
	for _, name := range quotedName.FindAllSubmatch(contents(j.path), -1) {
		path := string(name[1])
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(j.path), path)
		}
		sum.Write(contents(path))
	}
	return fmt.Sprintf("s%x", sum.Sum(nil)[:4])
}

// contents returns those of an ordinary file that could be a problem or a table.
func contents(path string) (data []byte) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() <= 16<<20 {
		data, _ = os.ReadFile(path)
	}
	return data
}

// A sweepTable is the CSV file of a sweep, which is also its record of what is done.
type sweepTable struct {
	w    io.Writer
	file *os.File // unless w is the standard output
	path string   // if it is an ordinary file
	head []byte
	// found has a bit for each run that the file held, and latest is the number of its last row.
	found      big.Int
	latest     int
	disordered bool
}

func openSweepTable(j *sweepJob, stdout io.Writer) (*sweepTable, error) {
	var head bytes.Buffer
	if err := writeTable(&head, j.columns, slices.Values([][]string{})); err != nil {
		return nil, err
	}
	t := &sweepTable{w: stdout, head: head.Bytes()}
	if j.csv != standardOutput {
		file, err := os.OpenFile(j.csv, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
		if err != nil {
			return nil, err
		}
		t.w, t.file = file, file
		info, err := file.Stat()
		if err == nil && info.Mode().IsRegular() {
			t.path = j.csv
		}
		if t.path != "" && info.Size() > 0 {
			if err := t.resume(j, info.Size()); err != nil {
				return nil, errors.Join(err, file.Close())
			}
			return t, nil
		}
	}
	_, err := t.w.Write(t.head)
	return t, err
}

// scan visits each whole line but the headings, which recur if parts were joined, and returns where they end.
func (t *sweepTable) scan(visit func(line []byte, offset int64) error) (end int64, err error) {
	file, err := os.Open(t.path)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	lines := bufio.NewReader(file)
	first := make([]byte, len(t.head))
	if _, err := io.ReadFull(lines, first); err != nil || !bytes.Equal(first, t.head) {
		return 0, fmt.Errorf("%s exists, with other columns than this sweep's, and is not overwritten; remove it or choose another name", t.path)
	}
	for end = int64(len(first)); ; {
		line, err := lines.ReadBytes('\n')
		if err == io.EOF {
			return end, nil
		}
		if err == nil && !bytes.Equal(line, t.head) {
			err = visit(line, end)
		}
		if err != nil {
			return end, err
		}
		t.disordered, end = t.disordered || bytes.Equal(line, t.head), end+int64(len(line))
	}
}

// resume takes in the rows of an earlier call, if they are this sweep's, and drops one that was cut short.
func (t *sweepTable) resume(j *sweepJob, size int64) error {
	end, err := t.scan(func(line []byte, _ int64) error {
		row, err := csv.NewReader(bytes.NewReader(line)).Read()
		number := runNumber(line)
		if err != nil || len(row) != len(j.columns) || number < 1 || number > j.total ||
			!slices.Equal(row[:1+len(j.settings.Vary)], j.key(number)) || row[len(row)-1] != j.fingerprint {
			return fmt.Errorf("%s holds runs of another problem, accuracy or range, and is not overwritten; remove it or choose another name", t.path)
		}
		if t.found.Bit(number) == 0 {
			j.earlier++
			j.tally(number, row)
		}
		t.found.SetBit(&t.found, number, 1)
		t.disordered, t.latest = t.disordered || number <= t.latest, number
		return nil
	})
	if err == nil && end < size {
		err = os.Truncate(t.path, end)
	}
	return err
}

func runNumber(line []byte) int {
	first, _, _ := bytes.Cut(line, []byte(","))
	number, _ := strconv.Atoi(string(first))
	return number
}

func (t *sweepTable) holds(number int) bool { return t.found.Bit(number) == 1 }

// add writes a row in one piece.
func (t *sweepTable) add(number int, row []string) error {
	var line bytes.Buffer
	if err := csv.NewWriter(&line).WriteAll([][]string{row}); err != nil {
		return err
	}
	t.disordered, t.latest = t.disordered || number <= t.latest, number
	_, err := line.WriteTo(t.w)
	return err
}

// close leaves a file that is complete as it would be had nothing interrupted it.
func (t *sweepTable) close(complete bool, total int) error {
	if t.file == nil {
		return nil
	}
	if err := t.file.Close(); err != nil || !complete || !t.disordered {
		return err
	}
	path, err := filepath.EvalSymlinks(t.path)
	if err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), ".movingmesh-"+rand.Text())
	err = t.writeSorted(draft, total)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}

func (t *sweepTable) writeSorted(path string, total int) (err error) {
	spans := make([][2]int64, total+1)
	if _, err := t.scan(func(line []byte, offset int64) error {
		spans[min(max(runNumber(line), 0), total)] = [2]int64{offset, int64(len(line))}
		return nil
	}); err != nil {
		return err
	}
	spans[0] = [2]int64{0, int64(len(t.head))}
	old, err := os.Open(t.path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, old.Close()) }()
	info, err := old.Stat()
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm())
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	for i := 0; i < len(spans) && err == nil; i++ {
		_, err = w.ReadFrom(io.NewSectionReader(old, spans[i][0], spans[i][1]))
	}
	return errors.Join(err, w.Flush(), file.Sync(), file.Close())
}
