package operator

import (
	"slices"

	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "fftshift(u, axes=all)",
	Formula:   "u[i − floor(n/2)] along each axis, wrapping round",
	Help:      "Moves frequency 0 from the start of each axis to its centre.",
	Examples:  []string{"fftshift(u)", "fftshift(u, axes=0)"},
	Build:     func(c *stdlib.Call) stdlib.Value { return halfTurn(c, "fftshift", -1) },
	Infer:     stdlib.SameShape,
})

// halfTurn takes position i of the call's u from i + sign·floor(n/2).
func halfTurn(c *stdlib.Call, name string, sign int) stdlib.Expr {
	u := withAxes(c, "u")
	in, axes := u.Type(), c.Axes("axes", u.Type())
	op := remap(c.Pool(), in, in.Shape, func(axis, i int) int {
		if !slices.Contains(axes, axis) {
			return i
		}
		return wrap(i+sign*(in.Shape[axis]/2), in.Shape[axis])
	})
	return c.Linear(named(op, name, axes), u)
}
