package operator

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "idct(u, axes=all)",
	Formula:   "the inverse of dct",
	Help:      "The orthonormal cosine transform of type III, which is also the adjoint of dct.",
	Examples:  []string{"idct(u)", "idct(u, axes=-1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := withAxes(c, "u")
		return c.Linear(inverse(cosine(c, u.Type())), u)
	},
	Infer: stdlib.SameShape,
})
