package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// commonFlags are those of every command that solves something.
type commonFlags struct {
	accuracy  float64 // 0 unless it was given
	csv, plot string
	json      bool
}

// A commandHelp is what "movingmesh help" says of a command, and of its use of the common flags.
type commandHelp struct {
	usage, accuracy, csv, plot string
	// continuesCSV says that the command opens that file itself, and may add to it.
	continuesCSV bool
}

func (c *commonFlags) add(flags *flag.FlagSet, help commandHelp) {
	flags.Float64Var(&c.accuracy, "accuracy", 0, "solve to the relative accuracy `REL`, "+help.accuracy)
	flags.StringVar(&c.csv, "csv", "", "write "+help.csv+" to a new `FILE`, or with - to the standard output")
	flags.StringVar(&c.plot, "plot", "", "draw "+help.plot+" in a new `FILE`: .png, .svg or .pdf")
	flags.BoolVar(&c.json, "json", false, "print the summary as one JSON object")
}

// check refuses what is wrong whatever the problem. formats are those that -plot can write.
func (c *commonFlags) check(given map[string]bool, formats []string) error {
	switch {
	case given["accuracy"] && !(c.accuracy > 0 && c.accuracy < 1):
		return fmt.Errorf("-accuracy must be above 0 and below 1, not %g", c.accuracy)
	case given["csv"] && c.csv == "":
		return errors.New("-csv needs the name of a file")
	case given["plot"] && !slices.Contains(formats, formatOf(c.plot)):
		last := len(formats) - 1
		return fmt.Errorf("-plot needs the name of a file that ends in .%s or .%s, not %q", strings.Join(formats[:last], ", ."), formats[last], c.plot)
	case given["plot"] && filepath.Clean(c.plot) == filepath.Clean(c.csv):
		return errors.New("-plot and -csv name the same file")
	}
	return nil
}

func givenFlags(flags *flag.FlagSet) map[string]bool {
	given := make(map[string]bool)
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	return given
}

// parseFlags reads a command's flags, or prints its help.
func parseFlags(flags *flag.FlagSet, usage string, args []string, stderr io.Writer) error {
	flags.SetOutput(io.Discard)
	err := parseWithPlainNumbers(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		_, _ = io.WriteString(stderr, usage+"\nFlags:\n")
		flags.SetOutput(stderr)
		flags.PrintDefaults()
		return err
	case err != nil:
		return usageError{fmt.Errorf(`%w; see "movingmesh help %s"`, err, flags.Name())}
	case flags.NArg() > 0:
		return usageError{fmt.Errorf("unexpected argument %q", flags.Arg(0))}
	}
	return nil
}

// cutSubject splits off the file or the name that stands before the flags.
func cutSubject(args []string) (subject string, rest []string) {
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return "", args
	}
	return args[0], args[1:]
}

// A fileCommand is a command line of the form "movingmesh COMMAND FILE.pde [FLAG...]".
type fileCommand struct {
	commonFlags
	path  string
	model *notation.Model // with -set applied
}

// parseFileCommand adds the common flags to a command's own, reads them and the problem,
// and makes sure that the outputs can be written.
func parseFileCommand(flags *flag.FlagSet, help commandHelp, args []string, stderr io.Writer) (*fileCommand, error) {
	c := new(fileCommand)
	c.add(flags, help)
	read := addSetFlag(flags)
	c.path, args = cutSubject(args)
	err := parseFlags(flags, help.usage, args, stderr)
	if c.path == "" && !errors.Is(err, flag.ErrHelp) {
		return nil, usageError{fmt.Errorf(`%s needs a .pde file first; see "movingmesh help %[1]s"`, flags.Name())}
	}
	if err != nil {
		return nil, err
	}
	if err := c.check(givenFlags(flags), stillFormats); err != nil {
		return nil, usageError{err}
	}
	c.model, err = read(c.path)
	if err != nil {
		return nil, usageError{err}
	}
	fresh := c.commonFlags
	if help.continuesCSV {
		fresh.csv = ""
	}
	return c, fresh.checkOutputs()
}

// A report is all that a command has to tell.
type report struct {
	// summary is what -json prints. It holds the status and the warnings too.
	summary  any
	warnings []string
	// Each of these is called only if the flags ask for it.
	text, csv, plot func(io.Writer) error
}

// deliver prints the warnings and the summary, and writes the files unless ctx has ended.
func (c *commonFlags) deliver(ctx context.Context, r report, stdout, stderr io.Writer) error {
	for _, warning := range r.warnings {
		_, _ = fmt.Fprintln(stderr, "warning:", warning)
	}
	to := stdout
	if c.csv == standardOutput {
		to = stderr
	}
	if c.json {
		r.text = func(w io.Writer) error { return json.NewEncoder(w).Encode(r.summary) }
	}
	return errors.Join(r.text(to), saveAll(ctx, c.outputs(r), stdout))
}

func (c *commonFlags) outputs(r report) []output {
	return slices.DeleteFunc([]output{{"-csv", c.csv, r.csv}, {"-plot", c.plot, r.plot}}, func(o output) bool { return o.path == "" })
}

func (c *commonFlags) checkOutputs() error {
	for _, o := range c.outputs(report{}) {
		if err := o.check(); err != nil {
			return err
		}
	}
	return nil
}

// messages returns the texts of warnings, such as a Model's or a Solution's.
func messages[W any](warnings []W) (texts []string) {
	for _, w := range warnings {
		texts = append(texts, fmt.Sprint(w))
	}
	return texts
}
