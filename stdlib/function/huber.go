package function

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "huber(u, delta=1, separable=true)",
	Formula:   "Σ of a²/2 for a ≤ δ, else δ·(a − δ/2); a = |u|",
	Help: "Quadratic near 0 and linear beyond delta, so that outliers weigh less than in sqnorm. " +
		"With separable=false there is one term, with a = ‖u‖₂. It is half of CVXPY's huber.",
	Examples: []string{"huber(u)", "huber(u, delta=0.3)", "huber(u, delta=2, separable=false)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, delta := c.Moduli("u"), c.Positive("delta")
		if c.Bool("separable") {
			return c.Function(huber(c.Pool(), u.Type(), delta), u)
		}
		f := spectral(c.Pool(), u.Type(), new(wholeNorm), huber(c.Pool(), array.Real(1), delta))
		f.Key = key(f.Name, delta, "whole")
		return c.Function(f, u)
	},
})

func huberValue(a, delta float64) float64 {
	inner := min(a, delta)
	return inner * (a - inner/2)
}

func huberProx(a, t, delta float64) float64 { return max(a/(1+t), a-t*delta) }

func huberFormula(delta float64) scalar.Formula {
	return scalar.Formula{
		Radial:     true,
		Value:      func(_ int, a float64) float64 { return huberValue(a, delta) },
		Derivative: func(_ int, a float64) float64 { return min(a, delta) },
		Prox:       func(_ int, a, t float64) float64 { return huberProx(a, t, delta) },
		Conjugate:  func(_ int, y float64) float64 { return y * y / 2 },
		DualHi:     delta,
	}
}

func huber(p *pool.Pool, t array.Type, delta float64) *stdlib.Function {
	f := scalar.Sum(p, "huber", t, nil, huberFormula(delta))
	f.Key, f.Convex, f.Smooth, f.Lipschitz = key(f.Name, delta), true, true, 1
	if t.Complex {
		return f
	}
	f.Value = func(u []float64) float64 {
		return pool.Sum(p, len(u), pool.Grain, operands{src: u, param: delta}, func(o operands, lo, hi int) float64 {
			total := 0.0
			for _, x := range o.src[lo:hi] {
				total += huberValue(math.Abs(x), o.param)
			}
			return total
		})
	}
	f.Gradient = func(dst, u []float64) { vec.Clip(p, dst, u, -delta, delta) }
	setProx(p, f, operands{param: delta}, func(o operands, lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = math.Copysign(huberProx(math.Abs(o.src[i]), o.stepAt(i), o.param), o.src[i])
		}
	})
	f.Prox = func(dst, v []float64, t float64) {
		vec.SoftThreshold(p, dst, v, delta*(1+t))
		vec.Combine(p, dst, 1/(1+t), v, t/(1+t), dst)
	}
	return f
}
