package constant

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "rand(shape, seed=0)",
	Formula:   "uniform random numbers between 0 and 1",
	Help:      "shape is a length, or a list of sizes." + seedHelp,
	Examples:  []string{"rand(3)", "rand([2, 3], seed=1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		a, g := blank(c), newGenerator(c, "rand")
		for i := range a.Data {
			a.Data[i] = g.uniform()
		}
		return c.Literal(a)
	},
})
