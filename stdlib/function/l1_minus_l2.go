package function

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "l1_minus_l2(u, beta=1)",
	Formula:   "‖u‖₁ − β·‖u‖₂",
	Help:      "A sparsity penalty that is not convex and shrinks less than l1. The prox is that of Lou and Yan (2018).",
	Examples:  []string{"l1_minus_l2(u)", "l1_minus_l2(u, beta=0.4)", "l1_minus_l2(u, beta=1.5)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := filled(c, "u", c.Moduli("u"))
		return c.Function(ofModuli(c.Pool(), u.Type(), normGap(c.Pool(), u.Type().Size(), c.NonNegative("beta"))), u)
	},
})

// normGap returns ‖a‖₁ − β‖a‖₂ for n moduli.
func normGap(p *pool.Pool, n int, beta float64) *stdlib.Function {
	return &stdlib.Function{
		Name: "l1_minus_l2", Key: key("l1_minus_l2", beta), In: array.Real(n), Monotone: beta <= 1, Lipschitz: math.Inf(1),
		Value: func(a []float64) float64 { return vec.Sum(p, a) - beta*vec.Norm(p, a) },
		Gradient: func(dst, a []float64) {
			vec.Scale(p, dst, -ratio(beta, vec.Norm(p, a)), a)
			for i, x := range a {
				if x > 0 {
					dst[i]++
				}
			}
		},
		Prox: func(dst, a []float64, t float64) {
			vec.SoftThreshold(p, dst, a, t)
			if norm := vec.Norm(p, dst); norm != 0 {
				vec.Scale(p, dst, 1+beta*t/norm, dst)
				return
			}
			top := floats.MaxIdx(a)
			dst[top] = max(a[top]+(beta-1)*t, 0)
		},
	}
}
