package operator

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "mean(u, axis=all)",
	Formula:   "Σ u / n",
	Help:      "Averages along one axis or a list of them, which are dropped from the shape.",
	Examples:  []string{"mean(u)", "mean(u, axis=0)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		sum := summed(c)
		count := c.Expr("u").Type().Size() / sum.Type().Size()
		return c.Linear(Scale(c.Pool(), sum.Type(), 1/float64(count)), sum)
	},
})
