package function

import (
	"fmt"
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/operator"
)

// one is the weights of an unweighted sum. It is never changed.
var one = []float64{1}

// key returns the Key of a function with these options: empty if one of them is
// an array.
func key(name string, options ...any) string {
	for _, option := range options {
		if values, ok := option.([]float64); ok && len(values) > 1 {
			return ""
		}
	}
	return fmt.Sprint(name, options)
}

// shapeOf returns the Infer of an entry whose operand has the shape of the
// first of params that is an array.
func shapeOf(params ...string) func(*stdlib.Call, []int) []int {
	return func(c *stdlib.Call, _ []int) []int {
		for _, param := range params {
			if a, ok := c.Value(param).(stdlib.Expr); ok && a.Type().Size() > 1 {
				return a.Type().Shape
			}
		}
		return nil
	}
}

// positives is Call.PerElement for values that are finite and above 0.
func positives(c *stdlib.Call, param string, shape []int) []float64 {
	values := c.PerElement(param, shape)
	for _, v := range values {
		if !(v > 0) || math.IsInf(v, 0) {
			c.Fail(param, "%s must be positive and finite, but holds %g", param, v)
		}
	}
	return values
}

// negated returns −f(u): a concave entry, given the convex f.
func negated(c *stdlib.Call, f *stdlib.Function, u stdlib.Expr) stdlib.Expr {
	return c.Linear(operator.Scale(c.Pool(), array.Real(), -1), c.Function(f, u))
}

// matrixOperand returns an argument that must have two axes.
func matrixOperand(c *stdlib.Call, param string) stdlib.Expr {
	u := c.Expr(param)
	if u.Type().Rank() != 2 || u.Type().Size() == 0 {
		c.Fail(param, "%s must be a matrix, but is %s; declare its shape, or use reshape(%[1]s, [rows, columns])",
			param, stdlib.Describe(u))
	}
	return u
}

// gridOperand returns the argument u, along whose axes differences are taken.
func gridOperand(c *stdlib.Call) stdlib.Expr {
	u := c.Expr("u")
	if u.Type().Rank() == 0 {
		c.Fail("u", "u must be a vector or an array, but is %s; declare its shape", stdlib.Describe(u))
	}
	return u
}

// filled returns an argument that must have at least one element.
func filled(c *stdlib.Call, param string, u stdlib.Expr) stdlib.Expr {
	if u.Type().Size() == 0 {
		c.Fail(param, "%s has no elements; give it at least one", param)
	}
	return u
}
