package set

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "nonneg",
	Formula:   "u ≥ 0",
	Help:      "A complex u must be real as well.",
	Examples:  []string{"nonneg"},
	Build:     func(c *stdlib.Call) stdlib.Value { return realsFrom(c.Pool(), "nonneg", 0) },
})
