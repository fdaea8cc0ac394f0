package function

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "pinball(u, tau=0.5)",
	Formula:   "Σ max(τ·u, (τ − 1)·u)",
	Help:      "The loss of quantile regression: pinball(y - A x, tau=0.9) fits the 0.9 quantile of y. tau is from 0 to 1.",
	Examples:  []string{"pinball(u)", "pinball(u, tau=0.8)", "pinball(u, tau=1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, tau := c.RealExpr("u"), c.Float("tau")
		if !(tau >= 0 && tau <= 1) {
			c.Fail("tau", "tau must be from 0 to 1, but is %g", tau)
		}
		f := kinked(c.Pool(), "pinball", u.Type(), 0, tau-1, tau)
		f.Key = key(f.Name, tau)
		return c.Function(f, u)
	},
})
