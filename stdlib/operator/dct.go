package operator

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/fft"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "dct(u, axes=all)",
	Formula:   "sₖ·Σⱼ u[j]·cos(π(j + ½)k/n) along each axis, s₀ = √(1/n), else sₖ = √(2/n)",
	Help:      "The orthonormal cosine transform of type II, of any length.",
	Examples:  []string{"dct(u)", "dct(u, axes=0)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := withAxes(c, "u")
		return c.Linear(cosine(c, u.Type()), u)
	},
	Infer: stdlib.SameShape,
})

// cosine returns the transform along the call's axes.
func cosine(c *stdlib.Call, in array.Type) *stdlib.Operator {
	p, axes, shape := c.Pool(), c.Axes("axes", in), in.Shape
	if in.Complex {
		shape = append(slices.Clone(shape), 2)
	}
	op := unitary(in, func() transform { return fft.NewCosine(p, shape, axes) })
	op.Cosine = axes
	return named(op, "dct", axes)
}
