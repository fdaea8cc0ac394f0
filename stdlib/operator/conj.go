package operator

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "conj(u)",
	Formula:   "Re u − i·Im u",
	Help:      "The complex conjugate of each element.",
	Examples:  []string{"conj(u)"},
	Build:     unary(Conjugate),
	Infer:     stdlib.SameShape,
})
