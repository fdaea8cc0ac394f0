package function

import (
	"math"

	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "entropy(u)",
	Formula:   "−Σ u·log u",
	Help:      "Concave, so maximise it or minimise its negative. 0·log 0 is 0, and it is −inf if any u is negative.",
	Examples:  []string{"entropy(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, p := c.RealExpr("u"), c.Pool()
		f := scalar.Sum(p, "entropy", u.Type(), nil, scalar.Formula{
			NonNegative: true,
			Value:       func(_ int, u float64) float64 { return xLogX(u) },
			Derivative:  func(_ int, u float64) float64 { return math.Log(max(u, 0)) + 1 },
			Prox:        func(_ int, v, t float64) float64 { return entropyProx(v, t) },
			Conjugate:   func(_ int, y float64) float64 { return math.Exp(y - 1) },
			DualLo:      math.Inf(-1), DualHi: math.Inf(1),
		})
		f.Key, f.Convex, f.Smooth = key(f.Name), true, true
		f.Interior = func(dst []float64) { vec.Fill(p, dst, 1/math.E) }
		return negated(c, f, u)
	},
})

// entropyProx solves x + t·(log x + 1) = v. x/t is Wright's ω of z, whose
// asymptotes give the start.
func entropyProx(v, t float64) float64 {
	start := v
	switch z := v/t - 1 - math.Log(t); {
	case z < 1:
		if start = math.Exp(v/t - 1); z < -40 || start == 0 {
			return start
		}
		start /= 1 + start/t
	case z < 1e15:
		start = t * (z - math.Log(z))
	}
	return scalar.Root(0, math.Inf(1), start, func(x float64) (float64, float64) {
		return x - v + t*(math.Log(x)+1), 1 + t/x
	})
}
