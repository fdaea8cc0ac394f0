package constant

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "zeros(shape)",
	Formula:   "an array of zeros",
	Help:      "shape is a length, or a list of sizes.",
	Examples:  []string{"zeros(3)", "zeros([2, 3])"},
	Build:     func(c *stdlib.Call) stdlib.Value { return c.Literal(blank(c)) },
})
