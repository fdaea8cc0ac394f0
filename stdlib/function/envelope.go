package function

import (
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "envelope(f, mu)",
	Formula:   "the least f(z) + ‖x − z‖²/(2μ) over z",
	Help: "The Moreau envelope of f, an expression in one unknown x that has a prox. If f is convex, the envelope " +
		"is smooth and has the same minimisers: envelope(l1(x), mu) is huber(x, delta=mu)/mu.",
	Examples: []string{"envelope(l1(u), 0.5)", "envelope(l2(u), mu=2)", "envelope(l0(u), 0.3)", "envelope(indicator(u, nonneg), 0.1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		mu := c.Positive("mu")
		terms, x := proximable(c, c.Expr("f"))
		if f := terms[0]; f.Value == nil || f.Approximate {
			c.Fail("f", "f must have a value and an exact prox, which %s lacks; use it as a term of its own", f.Name)
		}
		return c.Function(moreauEnvelope(c.Pool(), "envelope", terms[0], mu), x)
	},
})

// proximable returns the argument f as functions of one unknown, and that unknown.
func proximable(c *stdlib.Call, terms ...stdlib.Expr) ([]*stdlib.Function, stdlib.Expr) {
	functions, x, err := c.Proximable(terms...)
	if err != nil {
		c.Fail("f", "%v", err)
	}
	return functions, x
}

func moreauEnvelope(p *pool.Pool, name string, inner *stdlib.Function, mu float64) *stdlib.Function {
	f := derived(name, inner, mu)
	f.Adapt = inner.Adapt
	var space scratch
	f.Value = func(u []float64) float64 {
		nearest, value := space.sized(len(u)), 0.0
		if inner.Prox(nearest, u, mu); inner.Violation == nil {
			value = inner.Value(nearest)
		}
		vec.Sub(p, nearest, u, nearest)
		return value + moveCost(vec.Norm(p, nearest), 0, mu)
	}
	f.Gradient = func(dst, u []float64) {
		inner.Prox(dst, u, mu)
		vec.Sub(p, dst, u, dst)
		vec.Scale(p, dst, 1/mu, dst)
	}
	// The prox lies t/(t + μ) of the way to that of inner with the step t + μ.
	approach := func(dst, v []float64, t float64, steps []float64) {
		o := operands{dst: dst, src: v, step: t, steps: steps, param: mu}
		pool.For(p, f.In.Size(), pool.Grain, blend{o, f.In.Width()}, blend.apply)
	}
	f.Prox = func(dst, v []float64, t float64) {
		inner.Prox(dst, v, t+mu)
		approach(dst, v, t, nil)
	}
	if inner.ProxEach != nil {
		f.ProxEach = func(dst, v []float64, t float64, steps []float64) {
			longer := space.sized(f.In.Size())
			for i := range longer {
				longer[i] = t*steps[i] + mu
			}
			inner.ProxEach(dst, v, 1, longer)
			approach(dst, v, t, steps)
		}
	}
	if !f.Convex {
		return f
	}
	f.Smooth, f.Lipschitz = true, 1/mu
	if inner.Conjugate != nil {
		f.ProjectDual, f.DualGauge = inner.ProjectDual, inner.DualGauge
		f.Conjugate = func(y []float64) float64 {
			norm := vec.Norm(p, y)
			return inner.Conjugate(y) + mu*norm*norm/2
		}
	}
	return f
}

// blend sets dst = (t·dst + μ·src)/(t + μ), with μ in param.
type blend struct {
	operands
	width int
}

// apply works from the nearer end, which is accurate and leaves equal values alone.
func (b blend) apply(lo, hi int) {
	for i := lo; i < hi; i++ {
		t, mu := b.stepAt(i), b.param
		near, far := b.src, b.dst
		if t > mu {
			near, far = far, near
		}
		share := min(t, mu) / (t + mu)
		for j := i * b.width; j < (i+1)*b.width; j++ {
			b.dst[j] = near[j] + share*(far[j]-near[j])
		}
	}
}
