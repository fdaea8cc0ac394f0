package operator

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// unary returns the Build of an entry that has no options.
func unary(build func(*pool.Pool, array.Type) *stdlib.Operator) func(*stdlib.Call) stdlib.Value {
	return func(c *stdlib.Call) stdlib.Value {
		u := c.Expr("u")
		return c.Linear(build(c.Pool(), u.Type()), u)
	}
}

// withAxes returns an argument that is not a scalar.
func withAxes(c *stdlib.Call, param string) stdlib.Expr {
	u := c.Expr(param)
	if u.Type().Rank() == 0 {
		c.Fail(param, "%s must be a vector or a larger array, but is a %s", param, u.Type())
	}
	return u
}

// complexified returns u as a complex expression.
func complexified(c *stdlib.Call, u stdlib.Expr) stdlib.Expr {
	if u.Type().Complex {
		return u
	}
	return c.Linear(Complexify(c.Pool(), u.Type()), u)
}

// perAxis returns a whole number for each axis of t. The argument has one for all
// the call's axes, or one for each; other axes get least. If the call names no
// axes, a list stands for the leading ones.
func perAxis(c *stdlib.Call, param string, t array.Type, least int) []int {
	given, axes := c.Ints(param, least), c.Axes("axes", t)
	isList := c.Expr(param).Type().Rank() > 0
	switch {
	case !isList:
		given = slices.Repeat(given, len(axes))
	case len(given) > len(axes) || c.Given("axes") && len(given) < len(axes):
		c.Fail(param, "%s has %d values for %d axes; give one number, or one per axis", param, len(given), len(axes))
	case c.Given("axes"):
		// The values follow the order in which the axes are written.
		for i, axis := range c.Ints("axes", -t.Rank()) {
			axes[i] = wrap(axis, t.Rank())
		}
	}
	values := slices.Repeat([]int{least}, t.Rank())
	for i, v := range given {
		values[axes[i]] = v
	}
	return values
}

// asVector returns the shape of the vector that a single row or column serves
// as, and any other shape unchanged.
func asVector(shape []int) []int {
	if len(shape) == 2 && slices.Contains(shape, 1) {
		return []int{shape[0] * shape[1]}
	}
	return shape
}

// without returns shape less one axis. It is never nil.
func without(shape []int, axis int) []int {
	return append(append([]int{}, shape[:axis]...), shape[axis+1:]...)
}
