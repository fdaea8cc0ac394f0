package function

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "hinge(u)",
	Formula:   "Σ max(0, 1 − u)",
	Help:      "The loss of a support vector machine. u is the real margin, as in hinge(y .* (A w)) for labels y = ±1.",
	Examples:  []string{"hinge(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.RealExpr("u")
		f := kinked(c.Pool(), "hinge", u.Type(), 1, -1, 0)
		f.Key = key(f.Name)
		return c.Function(f, u)
	},
})

// kinked sums the function that is 0 at corner, with the slope left before it
// and right after it, for left ≤ 0 ≤ right.
func kinked(p *pool.Pool, name string, t array.Type, corner, left, right float64) *stdlib.Function {
	slope := func(_ int, u float64) float64 {
		switch {
		case u < corner:
			return left
		case u > corner:
			return right
		}
		return 0
	}
	f := scalar.Sum(p, name, t, nil, scalar.Formula{
		Value:      func(i int, u float64) float64 { return slope(i, u) * (u - corner) },
		Derivative: slope,
		Prox:       func(_ int, v, t float64) float64 { return min(max(corner, v-t*right), v-t*left) },
		Conjugate:  func(_ int, y float64) float64 { return corner * y },
		DualLo:     left, DualHi: right,
	})
	f.Convex = true
	return f
}
