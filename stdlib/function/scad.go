package function

import (
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "scad(u, lambda, a=3.7)",
	Formula:   "Σ of λ·x for x ≤ λ, λ·x − (x − λ)²/(2(a − 1)) for x ≤ aλ, else λ²(a + 1)/2; x = |u|",
	Help: "The smoothly clipped absolute deviation (Fan and Li, 2001): lambda*l1(u) up to lambda, and flat beyond " +
		"a*lambda, so that large elements are not shrunk. a is above 1. It is not convex.",
	Examples: []string{"scad(u, 0.5)", "scad(u, lambda=1, a=2.2)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, s := c.Moduli("u"), scad{λ: c.NonNegative("lambda"), a: c.Positive("a")}
		if s.a <= 1 {
			c.Fail("a", "a must be above 1, but is %g; the usual value is 3.7", s.a)
		}
		f := scalar.Sum(c.Pool(), "scad", u.Type(), nil,
			scalar.Formula{Radial: true, Value: s.value, Derivative: s.derivative, Prox: s.prox})
		f.Key = key(f.Name, s.λ, s.a)
		return c.Function(f, u)
	},
})

type scad struct{ λ, a float64 }

func (s scad) value(_ int, x float64) float64 {
	x = min(x, s.a*s.λ)
	bend := max(x-s.λ, 0)
	return s.λ*x - bend*bend/(2*(s.a-1))
}

func (s scad) derivative(_ int, x float64) float64 { return min(s.λ, max(s.a*s.λ-x, 0)/(s.a-1)) }

func (s scad) prox(i int, v, t float64) float64 {
	soft := max(v-t*s.λ, 0)
	if t < s.a-1 {
		if soft <= s.λ {
			return soft
		}
		return min(s.λ+(soft-s.λ)*((s.a-1)/(s.a-1-t)), v)
	}
	// The objective is concave on the bend, so its least value is on either side.
	near, far := min(soft, s.λ), max(v, s.a*s.λ)
	if s.value(i, near)+moveCost(near, v, t) <= s.value(i, far)+moveCost(far, v, t) {
		return near
	}
	return far
}
