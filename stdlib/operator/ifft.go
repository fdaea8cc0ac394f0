package operator

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "ifft(u, axes=all)",
	Formula:   "Σₖ u[k]·exp(2πi·jk/n)/√n along each axis",
	Help:      "The inverse and the adjoint of fft. The result is complex; real(...) drops its imaginary part.",
	Examples:  []string{"ifft(u)", "ifft(u, axes=-1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := complexified(c, withAxes(c, "u"))
		return c.Linear(inverse(fourier(c, u.Type())), u)
	},
	Infer: stdlib.SameShape,
})
