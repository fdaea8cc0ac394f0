package function

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "zero(u)",
	Formula:   "0",
	Help:      "The function that is 0 everywhere. Its prox is the identity.",
	Examples:  []string{"zero(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.Expr("u")
		f := nothing(u.Type())
		f.Squares = []float64{0}
		return c.Function(f, u)
	},
})

// nothing returns the zero function, whose conjugate is the indicator of {0}.
func nothing(t array.Type) *stdlib.Function {
	return &stdlib.Function{
		Name: "zero", Key: key("zero"), In: t, Convex: true, Smooth: true, Monotone: true,
		Value:       func([]float64) float64 { return 0 },
		Gradient:    func(dst, _ []float64) { clear(dst) },
		Prox:        func(dst, v []float64, _ float64) { copy(dst, v) },
		ProxEach:    func(dst, v []float64, _ float64, _ []float64) { copy(dst, v) },
		ProjectDual: func(y []float64) { clear(y) },
		Conjugate: func(y []float64) float64 {
			if vec.MaxAbs(nil, y) == 0 {
				return 0
			}
			return math.Inf(1)
		},
	}
}
