package runner

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
)

// maxOutput stops a cell that prints for ever before it fills the memory.
const maxOutput = 64 << 20

// A message is a line of JSON that the driver writes, after a marker, among the
// cell's standard output.
type message struct {
	Kind string // "png", "html", "markdown", or "exit" with a position as its data
	ID   string // if not empty, replaces the output that has the same ID
	Data []byte
}

// execute runs one cell of the program and returns what it showed.
func execute(ctx context.Context, program string, number int, opt Options) ([]ipynb.Output, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if opt.Timeout > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeoutCause(ctx, opt.Timeout, fmt.Errorf("stopped at the time limit of %v", opt.Timeout))
		defer stop()
	}
	marker := rand.Text()
	stdout, stderr := &boundedBuffer{overflow: cancel}, &boundedBuffer{overflow: cancel}
	cmd := exec.CommandContext(ctx, program)
	cmd.Dir, cmd.Stdout, cmd.Stderr = opt.Dir, stdout, stderr
	cmd.Env = append(cmd.Environ(), "MOVINGMESH_CELL="+strconv.Itoa(number), "MOVINGMESH_MARKER="+marker,
		"MOVINGMESH_SLIDERS=") // There is no page to wait for, even in a terminal of the lab.
	err := gotool.Run(cmd)

	outputs, exitPosition := decodeOutputs(stdout.data, marker)
	if len(stderr.data) > 0 {
		outputs = append(outputs, ipynb.Stream("stderr", string(stderr.data)))
	}
	switch {
	case stdout.full || stderr.full:
		return nil, &CellError{Cell: number, Err: errTooMuchOutput}
	case err != nil && ctx.Err() != nil:
		return outputs, &CellError{Cell: number, Err: context.Cause(ctx)}
	case err != nil:
		return outputs, runError(number, err, string(stderr.data), exitPosition)
	}
	return outputs, nil
}

func decodeOutputs(stdout []byte, marker string) (outputs []ipynb.Output, exitPosition string) {
	places := map[string]int{}
	for len(stdout) > 0 {
		var text, line []byte
		text, stdout, _ = bytes.Cut(stdout, []byte(marker))
		line, stdout, _ = bytes.Cut(stdout, []byte("\n"))
		if len(text) > 0 {
			outputs = append(outputs, ipynb.Stream("stdout", string(text)))
		}
		var m message
		if json.Unmarshal(line, &m) != nil {
			continue // there is no message, or the process died while sending it
		}
		switch place, seen := places[m.ID]; {
		case m.Kind == "exit":
			exitPosition = string(m.Data)
		case m.Kind == "png":
			outputs = append(outputs, ipynb.PNG(m.Data))
		case m.Kind == "markdown":
			outputs = append(outputs, ipynb.Markdown(string(m.Data)))
		case seen && m.ID != "":
			outputs[place] = ipynb.HTML(string(m.Data))
		default:
			places[m.ID] = len(outputs)
			outputs = append(outputs, ipynb.HTML(string(m.Data)))
		}
	}
	return outputs, exitPosition
}

// crash matches the runtime's report of a panic: the message, then the stacks.
var crash = regexp.MustCompile(`(?s)((?:panic|fatal error): .*?)\n+(?:runtime stack:|goroutine \d+ [^\n]*:)\n(.*)`)

// runError explains the failure of a cell's process. It blames the cell's own
// line, and names the innermost one too if that lies in an earlier cell.
func runError(number int, exit error, stderr, exitPosition string) error {
	cause, stack := exit.Error(), exitPosition
	if m := crash.FindStringSubmatch(stderr); m != nil {
		cause, stack = m[1], m[2]
		if i := strings.LastIndex(cause, "\tpanic: "); i >= 0 {
			cause = cause[i+1:] // the earlier panics were recovered
		}
	} else if lines := strings.Split(strings.TrimSpace(stderr), "\n"); lines[0] != "" {
		cause += ": " + lines[len(lines)-1]
	}
	e := &CellError{Cell: number}
	for i, position := range cellPosition.FindAllString(stack, -1) {
		at := errorAt(position, nil)
		if at.Cell == number {
			e.Line = at.Line
			break
		}
		if i == 0 {
			cause += fmt.Sprintf(" (at cell %d, line %d)", at.Cell, at.Line)
		}
	}
	e.Err = errors.New(cause)
	return e
}

var errTooMuchOutput = fmt.Errorf("stopped for writing more than %d MB", maxOutput>>20)

type boundedBuffer struct {
	data     []byte
	full     bool
	overflow context.CancelCauseFunc
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if len(b.data)+len(p) > maxOutput {
		b.full = true
		b.overflow(errTooMuchOutput)
		return 0, errTooMuchOutput
	}
	b.data = append(b.data, p...)
	return len(p), nil
}
