package operator

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: `idwt(u, wavelet="haar", levels=auto, axes=all)`,
	Formula:   "the inverse of dwt",
	Help:      "Builds an array from its wavelet coefficients. It is also the adjoint of dwt with the same options.",
	Examples:  []string{"idwt(u)", `idwt(u, wavelet="db8", levels=1, axes=-1)`},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := withAxes(c, "u")
		return c.Linear(inverse(wavelets(c, u.Type())), u)
	},
	Infer: stdlib.SameShape,
})
