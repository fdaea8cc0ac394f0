package constant

import (
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "ones(shape)",
	Formula:   "an array of ones",
	Help:      "shape is a length, or a list of sizes.",
	Examples:  []string{"ones(3)", "ones([2, 3])"},
	Build: func(c *stdlib.Call) stdlib.Value {
		a := blank(c)
		vec.Fill(nil, a.Data, 1)
		return c.Literal(a)
	},
})
