package function

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "l2(u)",
	Formula:   "‖u‖₂ = √(Σ |u|²)",
	Help:      "The Euclidean norm of all elements; of a matrix, the Frobenius norm.",
	Examples:  []string{"l2(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.Moduli("u")
		return c.Function(Euclidean(c.Pool(), u.Type()), u)
	},
})

// Euclidean returns ‖u‖₂.
func Euclidean(p *pool.Pool, t array.Type) *stdlib.Function {
	f := spectral(p, t, new(wholeNorm), Absolutes(p, array.Real(1), one))
	f.Name, f.Key, f.Groups = "l2", key("l2"), 1
	return f
}
