package meaning

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// later reads a call that is marked as built in, as those added since version 1 are.
// Their arguments have been counted.
func (r *reader) later(n *syntax.Node) value {
	name, args := n.Args[0].Text, n.Args[1:]
	switch name {
	case "delta":
		return r.delta(args[0])
	case "where":
		return r.where(args)
	case "gamma", "erfcx", "sinc", "asinh", "acosh", "atanh":
		return realValue(algebra.Call(name, r.real(args[0])))
	case "atan2":
		return realValue(algebra.Call(name, r.real(args[0]), r.real(args[1])))
	case "besselj", "bessely", "besseli", "besselk":
		const highest = 100
		order := r.real(args[0])
		v, fixed := order.Constant()
		if !fixed || math.Abs(v) > highest {
			args[0].Fail("put the order first, as in "+name+"(0, x)", "the order must be a number, at most %d in size", highest)
		}
		if v != math.Trunc(v) && (name == "besselj" || name == "bessely") {
			args[0].Fail("write one of half-integer order with sin and cos", "the order of %s must be a whole number", name)
		}
		return realValue(algebra.Call(name, order, r.real(args[1])))
	}
	return r.builtIn(n, name, args)
}

// where reads where(c, a, b), which is a where c is 1 and b where it is 0. With no b, it
// has no value there.
func (r *reader) where(args []*syntax.Node) value {
	c := r.real(args[0])
	// A piece need have no value outside its range. The factor shows that it jumps, and is
	// all that a condition on an unknown can have, since that becomes a smooth switch.
	piece := func(weight *algebra.Expr, n *syntax.Node) value {
		return r.eval(n).each(func(e *algebra.Expr) *algebra.Expr {
			if !weight.Has(anyUnknown) && !e.Has(anyUnknown) {
				e = algebra.Call("unless", algebra.Sub(algebra.One, weight), e)
			}
			return algebra.Mul(weight, e)
		})
	}
	if len(args) == 2 {
		return piece(c, args[1]).sub(realValue(algebra.Call("log", c)))
	}
	return piece(c, args[1]).sub(piece(algebra.Sub(algebra.One, c), args[2]).each(algebra.Neg))
}
