package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// Values gives numbers to parameters, by name.
type Values map[string]float64

// String lists the values in the order of their names, as in "A = 2, eps = 0.01".
func (v Values) String() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(v)) {
		parts = append(parts, fmt.Sprintf("%s = %.12g", name, v[name]))
	}
	return strings.Join(parts, ", ")
}

// A Family is a problem with named parameters, each of which has a value to start from.
// It never changes, so any number of goroutines may use it at once.
type Family struct {
	start Values
	// One of these two is set.
	pose  func(Values) mmpde.Problem
	model *notation.Model
}

// Func returns the family that pose describes. It is called with a value for every name
// in start, perhaps from several goroutines at once, and may keep the map that it is given.
func Func(start Values, pose func(Values) mmpde.Problem) Family {
	return Family{start: maps.Clone(start), pose: pose}
}

// Typed returns the family of a typed problem, which starts from the values in its text.
func Typed(m *notation.Model) Family {
	f := Family{start: Values{}, model: m}
	if m != nil {
		for _, p := range m.Parameters() {
			f.start[p.Name] = p.Value
		}
	}
	return f
}

// Problem returns the member of the family in which some parameters have other values.
func (f Family) Problem(changed Values) (mmpde.Problem, error) {
	m, err := f.member(changed)
	return m.problem, err
}

// A member is one problem of a family, with its typed form if it has one.
type member struct {
	problem mmpde.Problem
	model   *notation.Model
}

func (f Family) member(changed Values) (m member, err error) {
	var list []notation.Parameter
	for _, name := range slices.Sorted(maps.Keys(changed)) {
		if !num.Finite(changed[name]) {
			return member{}, refuse(name, "must be a finite number, not %g", changed[name])
		}
		list = append(list, notation.Parameter{Name: name, Value: changed[name]})
	}
	if f.model != nil {
		model, err := f.model.WithAll(list)
		if err != nil {
			return member{}, err
		}
		return member{model.Problem(), model}, nil
	}
	if err := f.check(slices.Sorted(maps.Keys(changed))...); err != nil {
		return member{}, err
	}
	defer func() {
		if value := recover(); value != nil {
			err = fault.Recovered(value)
		}
	}()
	all := Values{}
	maps.Copy(all, f.start)
	maps.Copy(all, changed)
	return member{problem: f.pose(all)}, nil
}

// check refuses a family that is empty, and names that are repeated or are no parameters.
func (f Family) check(names ...string) error {
	if f.pose == nil && f.model == nil {
		return refuse("the family", "is empty: make it with Typed or Func")
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return refuse(name, "is varied twice")
		}
		if _, known := f.start[name]; !known && !f.computes(name) {
			return refuse(fmt.Sprintf("%q", name), "is not a parameter; the problem has %s",
				cmp.Or(strings.Join(slices.Sorted(maps.Keys(f.start)), ", "), "none"))
		}
	}
	return nil
}

// computes reports whether a name outside start is a typed parameter that is computed from others.
func (f Family) computes(name string) bool {
	if f.model == nil {
		return false
	}
	_, err := f.model.With(name, 1)
	var badValue *notation.Error
	return err == nil || errors.As(err, &badValue)
}

// startOf returns the value from which a parameter starts.
func (f Family) startOf(name string) (float64, error) {
	if err := f.check(name); err != nil {
		return 0, err
	}
	value, free := f.start[name]
	if !free {
		return 0, refuse(name, "is computed from other parameters: vary one of those, or set it to a number first")
	}
	return value, nil
}

func refuse(field, format string, args ...any) error {
	return &mmpde.InputError{Field: field, Reason: fmt.Sprintf(format, args...)}
}
