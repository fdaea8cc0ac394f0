package constant

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "psnr(u, ref, peak=1)",
	Formula:   "10·log₁₀(peak² / mean abs(u − ref)²)",
	Help:      "The peak signal-to-noise ratio in decibels, which is inf if u equals ref.",
	Examples:  []string{"psnr(0.9*phantom(8), phantom(8))", "psnr([250, 3], [255, 0], peak=255)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, ref := compared(c)
		if ref.Complex {
			u, ref = ref, u
		}
		residual := slices.Clone(u.Data)
		for i, v := range ref.Data {
			residual[i*u.Width()/ref.Width()] -= v
		}
		rms := vec.Norm(nil, residual) / math.Sqrt(float64(u.Size()))
		return c.Literal(array.Scalar(20 * math.Log10(c.Positive("peak")/rms)))
	},
})
