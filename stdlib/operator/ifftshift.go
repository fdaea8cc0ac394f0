package operator

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "ifftshift(u, axes=all)",
	Formula:   "u[i + floor(n/2)] along each axis, wrapping round",
	Help:      "Undoes fftshift, from which it differs on axes of odd length.",
	Examples:  []string{"ifftshift(u)", "ifftshift(u, axes=-1)"},
	Build:     func(c *stdlib.Call) stdlib.Value { return halfTurn(c, "ifftshift", 1) },
	Infer:     stdlib.SameShape,
})
