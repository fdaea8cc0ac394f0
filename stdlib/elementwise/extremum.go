package elementwise

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/function"
	"github.com/prox/prox/stdlib/operator"
)

// extremum is sign·max(sign·u, sign·v): max for a sign of 1, and min for −1.
type extremum struct {
	name string
	sign float64
}

func (e extremum) build(c *stdlib.Call) stdlib.Value {
	u := c.RealExpr("u")
	if !c.Given("c") {
		if v, ok := stdlib.InsideAbs(u); ok && e.sign > 0 {
			return c.Function(function.LargestModulus(c.Pool(), v.Type()), v)
		}
		return e.signed(c, c.Function(largest(c.Pool(), u.Type()), e.signed(c, u)))
	}
	v, other := c.RealExpr("c"), "c"
	if u.Constant() != nil && v.Constant() == nil {
		u, v, other = v, u, "u"
	}
	shape := u.Type().Shape
	if !fits(v, shape) {
		if shape = v.Type().Shape; !fits(u, shape) {
			c.Fail(other, "%s can't compare %s with %s; give one number, or one per element",
				e.name, stdlib.Describe(u), stdlib.Describe(v))
		}
	}
	u = broadcast(c, u, shape)
	if v.Constant() == nil {
		return c.Map(e.ofUnknowns(c.Pool(), u.Type()), u, broadcast(c, v, shape))
	}
	return c.Map(e.withConstant(c.Pool(), u.Type(), c.PerElement(other, shape)), u)
}

// inferExtremum proposes the shape of the result or else of the other operand.
func inferExtremum(c *stdlib.Call, out []int) []int {
	for _, param := range []string{"u", "c"} {
		if other, ok := c.Value(param).(stdlib.Expr); ok {
			if out == nil && other.Type().Size() > 1 {
				return other.Type().Shape
			}
			return out
		}
	}
	return nil
}

func fits(u stdlib.Expr, shape []int) bool {
	from := u.Type().Shape
	return len(from) == 0 || slices.Equal(from, shape) || array.BroadcastIndex(from, shape) != nil
}

func broadcast(c *stdlib.Call, u stdlib.Expr, shape []int) stdlib.Expr {
	if slices.Equal(u.Type().Shape, shape) {
		return u
	}
	return c.Linear(operator.Broadcast(c.Pool(), u.Type(), shape), u)
}

func (e extremum) signed(c *stdlib.Call, u stdlib.Expr) stdlib.Expr {
	if e.sign > 0 {
		return u
	}
	return c.Linear(operator.Scale(c.Pool(), u.Type(), -1), u)
}

func (e extremum) of(u, v float64) float64 {
	if e.sign > 0 {
		return max(u, v)
	}
	return min(u, v)
}

// share is the derivative in u, and atTie where u equals v.
func (e extremum) share(u, v, atTie float64) float64 {
	switch {
	case u == v:
		return atTie
	case e.sign*u > e.sign*v:
		return 1
	}
	return 0
}

func (e extremum) setTraits(m *stdlib.Mapping) {
	m.Smooth, m.Increasing, m.Curvature = false, true, stdlib.Convex
	if e.sign < 0 {
		m.Curvature = stdlib.Concave
	}
}

func (e extremum) ofUnknowns(p *pool.Pool, t array.Type) *stdlib.Mapping {
	m := binaryMapping(p, e.name, t, asReal, e.of,
		func(u, v float64) float64 { return e.share(u, v, 0.5) },
		func(u, v float64) float64 { return e.share(v, u, 0.5) })
	e.setTraits(m)
	return m
}

func (e extremum) withConstant(p *pool.Pool, t array.Type, c []float64) *stdlib.Mapping {
	m := realMapping(p, e.name, t,
		func(i int, u float64) float64 { return e.of(u, stdlib.At(c, i)) },
		func(i int, u float64) float64 { return e.share(u, stdlib.At(c, i), 0) })
	m.Key = key(e.name, c)
	e.setTraits(m)

	bound := func(i int, r float64) float64 {
		if e.of(r, stdlib.At(c, i)) != r {
			return math.NaN()
		}
		return r
	}
	m.LevelSet = upTo(p, m, len(c), minusInfinity, bound)
	if e.sign < 0 {
		m.LevelSet = from(p, m, len(c), bound)
	}

	if !vec.AllFinite(p, c) {
		return m
	}
	floor := make([]float64, len(c))
	vec.Scale(p, floor, e.sign, c)
	summed := func(name string, sum convexSum) func([]float64) *stdlib.Function {
		if sum.name, sum.key = name, key(name, c); e.sign < 0 {
			sum = sum.mirrored()
		}
		return sum.over(p, t)
	}
	m.Summed = summed(e.name, ramp(floor))
	if slices.Min(floor) >= 0 {
		m.SummedSquares = summed(e.name+"²", squaredRamp(floor))
	}
	return m
}
