package function

import (
	"fmt"
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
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

// scratch is space that is allocated when it is first needed.
type scratch []float64

func (s *scratch) sized(n int) []float64 {
	if len(*s) < n {
		*s = make([]float64, n)
	}
	return (*s)[:n]
}

// operands carries the arguments of a loop to the pool's workers.
type operands struct {
	dst, src, weights, steps []float64
	step, param              float64
}

// stepAt returns the step for element i. steps may be nil.
func (o *operands) stepAt(i int) float64 {
	if o.steps == nil {
		return o.step
	}
	return o.step * o.steps[i]
}

// setProx gives f a Prox and a ProxEach that run loop over the elements.
func setProx(p *pool.Pool, f *stdlib.Function, fixed operands, loop func(o operands, lo, hi int)) {
	each := func(dst, v []float64, t float64, steps []float64) {
		o := fixed
		o.dst, o.src, o.step, o.steps = dst, v, t, steps
		pool.For(p, f.In.Size(), pool.Grain, o, loop)
	}
	f.ProxEach = each
	f.Prox = func(dst, v []float64, t float64) { each(dst, v, t, nil) }
}

// unitBall is the conjugate of a norm at a point whose dual norm is gauge.
func unitBall(gauge float64) float64 {
	if gauge <= 1+stdlib.DomainSlack {
		return 0
	}
	return math.Inf(1)
}

// setDualNorm gives the norm f the methods that follow from its dual norm.
func setDualNorm(f *stdlib.Function, dualNorm func(y []float64) float64) {
	f.DualGauge = dualNorm
	f.Conjugate = func(y []float64) float64 { return unitBall(dualNorm(y)) }
}

// convex returns a convex function that is not smooth, as yet without methods.
func convex(name string, t array.Type) *stdlib.Function {
	return &stdlib.Function{Name: name, In: t, Convex: true, Lipschitz: math.Inf(1)}
}

// xLogX returns x·log x, which is 0 at 0.
func xLogX(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x)
}
