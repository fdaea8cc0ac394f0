package function

import (
	"math"

	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "mcp(u, lambda, gamma=3)",
	Formula:   "Σ of λ·a − a²/(2γ) for a ≤ γλ, else γλ²/2; a = |u|",
	Help: "The minimax concave penalty (Zhang, 2010): like lambda*l1(u) near 0, but flat beyond gamma*lambda, " +
		"so that large elements are not shrunk. It is not convex.",
	Examples: []string{"mcp(u, 0.5)", "mcp(u, lambda=1, gamma=1.5)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, λ, γ := c.Moduli("u"), c.NonNegative("lambda"), c.Positive("gamma")
		f := scalar.Sum(c.Pool(), "mcp", u.Type(), nil, scalar.Formula{
			Radial: true,
			Value: func(_ int, a float64) float64 {
				a = min(a, γ*λ)
				return a * (λ - a/(2*γ))
			},
			Derivative: func(_ int, a float64) float64 { return max(λ-a/γ, 0) },
			Prox: func(_ int, a, t float64) float64 {
				if t >= γ {
					return hardThreshold(a, λ*math.Sqrt(γ*t))
				}
				return min(max(a-t*λ, 0)*(γ/(γ-t)), a)
			},
		})
		f.Key = key(f.Name, λ, γ)
		return c.Function(f, u)
	},
})
