package operator

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/fft"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "fft(u, axes=all)",
	Formula:   "Σⱼ u[j]·exp(−2πi·jk/n)/√n along each axis",
	Help:      "The unitary discrete Fourier transform, of any length. Frequency 0 comes first; fftshift centres it.",
	Examples:  []string{"fft(u)", "fft(u, axes=0)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := complexified(c, withAxes(c, "u"))
		return c.Linear(fourier(c, u.Type()), u)
	},
	Infer: stdlib.SameShape,
})

// fourier returns the transform along the call's axes of a complex array.
func fourier(c *stdlib.Call, in array.Type) *stdlib.Operator {
	p, axes := c.Pool(), c.Axes("axes", in)
	op := unitary(in, func() transform { return fft.NewComplex(p, in.Shape, axes) })
	op.Fourier = axes
	return named(op, "fft", axes)
}
