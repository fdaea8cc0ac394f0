package function

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "indicator(u, set)",
	Formula:   "0 if u is in the set, else +inf",
	Help:      "A constraint written as a function. Its prox is the projection: prox(indicator(x, simplex), x=v).",
	Examples:  []string{"indicator(u, nonneg)", "indicator(u, ball(2))", "indicator(u, circle(1))"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.Expr("u")
		return c.Function(indicatorOf(c, u.Type()), u)
	},
})

// indicatorOf returns the indicator of the argument set on arrays of type t.
func indicatorOf(c *stdlib.Call, t array.Type) *stdlib.Function {
	set, err := c.Set("set").Indicator(t)
	if err != nil {
		c.Fail("set", "%v", err)
	}
	return set
}
