package function

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "sqdist(u, set)",
	Formula:   "dist(u, set)²/2",
	Help:      "Half the squared distance to a set: a soft constraint that is convex and smooth if the set is convex.",
	Examples:  []string{"sqdist(u, nonneg)", "sqdist(u, ball(0.5))", "sqdist(u, simplex)", "sqdist(u, circle(1))"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.Expr("u")
		return c.Function(moreauEnvelope(c.Pool(), "sqdist", indicatorOf(c, u.Type()), 1), u)
	},
})
