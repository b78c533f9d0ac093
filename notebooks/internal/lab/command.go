package lab

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// command prepares a process that belongs to the session. Cancelling ctx kills
// it together with its children.
func (s *session) command(ctx context.Context, argv ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Env = s.environ()
	cmd.WaitDelay = time.Second // A stray child may hold the output pipe open.
	ownGroup(cmd)
	return cmd
}

// output runs a short query, such as a request for a version.
func (s *session) output(ctx context.Context, argv ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	cmd := s.command(ctx, argv...)
	cmd.Dir = s.Root
	out, err := cmd.Output()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) {
		err = fmt.Errorf("%w\n%s", err, lastLines(string(exit.Stderr)))
	}
	return strings.TrimSpace(string(out)), err
}

// A step is one command of an installation.
type step struct {
	argv     []string
	dir      string
	env      []string
	patience time.Duration // how long it may print nothing
	held     *os.File      // the installation's lock, if any
	quiet    bool          // print no dots
}

// run runs st and shows its progress. Its error ends with st's last words.
func (s *session) run(ctx context.Context, st step) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(st.patience, func() { cancel(fmt.Errorf("no progress for %v", st.patience)) })
	defer watchdog.Stop()

	const dotInterval = time.Second
	var text strings.Builder
	var lastDot time.Time
	cmd := s.command(ctx, st.argv...)
	cmd.Dir, cmd.Env = st.dir, append(cmd.Env, st.env...)
	// Should we be killed outright, the lock lasts while the step still writes.
	cmd.ExtraFiles = []*os.File{st.held}
	cmd.Stdout = &callbackWriter{func(p []byte) {
		watchdog.Reset(st.patience)
		text.Write(p)
		if !st.quiet && time.Since(lastDot) > dotInterval {
			lastDot = time.Now()
			s.printf(".")
		}
	}}
	cmd.Stderr = cmd.Stdout
	err := cmd.Run()
	if err == nil || errors.Is(err, exec.ErrWaitDelay) {
		return nil
	}
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return fmt.Errorf("`%s %s`: %w\n%s", filepath.Base(st.argv[0]), strings.Join(st.argv[1:], " "), err, lastLines(text.String()))
}

// progress brackets the dots that run prints with a title and a verdict.
func (s *session) progress(title string, work func() error) error {
	s.printf("%s ", title)
	start := time.Now()
	if err := work(); err != nil {
		s.printf(" not finished\n")
		return err
	}
	s.printf(" done in %.0f s\n", time.Since(start).Seconds())
	return nil
}

type callbackWriter struct{ callback func([]byte) }

func (w *callbackWriter) Write(p []byte) (int, error) {
	w.callback(p)
	return len(p), nil
}

// lastLines returns the end of a program's output, indented for quoting.
func lastLines(text string) string {
	const keep, indent = 10, "    "
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return indent + strings.Join(lines[max(0, len(lines)-keep):], "\n"+indent)
}
