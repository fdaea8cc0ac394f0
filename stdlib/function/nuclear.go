package function

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "nuclear(U)",
	Formula:   "Σ singular values",
	Help:      "The nuclear norm of a matrix, which favours low rank. Its prox shrinks the singular values.",
	Examples:  []string{"nuclear(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := matrixOperand(c, "U")
		f := ofSingularValues(c.Pool(), u.Type(), Absolutes(nil, array.Real(slices.Min(u.Type().Shape)), one))
		f.Name, f.Key = "nuclear", key("nuclear")
		return c.Function(f, u)
	},
})

func ofSingularValues(p *pool.Pool, t array.Type, outer *stdlib.Function) *stdlib.Function {
	return spectral(p, t, linalg.NewSVD(t.Shape[0], t.Shape[1], t.Complex), outer)
}
