package function

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
	"github.com/prox/prox/stdlib/internal/water"
)

var _ = register(stdlib.Entry{
	Signature: "linf(u)",
	Formula:   "max |u|",
	Help:      "The largest modulus of any element: the cost of a Chebyshev fit.",
	Examples:  []string{"linf(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := filled(c, "u", c.Moduli("u"))
		return c.Function(LargestModulus(c.Pool(), u.Type()), u)
	},
})

// LargestModulus returns max |u|.
func LargestModulus(p *pool.Pool, t array.Type) *stdlib.Function {
	f := ofModuli(p, t, largest(p, t.Size()))
	setLevelSet(f, 0, func(set *stdlib.Function, r float64) { cube(p, set, r) })
	return f
}

// largest returns the largest of n moduli.
func largest(p *pool.Pool, n int) *stdlib.Function {
	var level water.Level
	f := convex("linf", array.Real(n))
	f.Key, f.Monotone = key(f.Name), true
	f.Value = func(a []float64) float64 { return vec.MaxAbs(p, a) }
	f.Gradient = func(dst, a []float64) {
		clear(dst)
		if top := floats.MaxIdx(a); a[top] > 0 {
			dst[top] = 1
		}
	}
	f.Prox = func(dst, a []float64, t float64) {
		base, depth := level.Threshold(a, t)
		vec.Clip(p, dst, a, 0, max(base-depth, 0))
	}
	f.ProjectDual = func(a []float64) { level.Ball(a, a, one, 1) }
	setDualNorm(f, func(a []float64) float64 { return vec.Sum(p, a) })
	return f
}

// cube completes the set max |u| ≤ r.
func cube(p *pool.Pool, set *stdlib.Function, r float64) {
	parts := scalar.Sum(p, set.Name, set.In, nil, scalar.Formula{
		Radial:    true,
		Prox:      func(_ int, a, _ float64) float64 { return min(a, r) },
		Conjugate: func(_ int, y float64) float64 { return r * y },
		DualHi:    math.Inf(1),
	})
	set.Prox, set.ProxEach, set.Conjugate = parts.Prox, parts.ProxEach, parts.Conjugate
	if !set.In.Complex {
		set.Box = &stdlib.Box{Lo: []float64{-r}, Hi: []float64{r}}
		set.Prox = func(dst, v []float64, _ float64) { vec.Clip(p, dst, v, -r, r) }
	}
}
