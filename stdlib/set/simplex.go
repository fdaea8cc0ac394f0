package set

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/water"
)

var _ = register(stdlib.Entry{
	Signature: "simplex(total=1)",
	Formula:   "u ≥ 0 and Σ u = total",
	Help:      "The sum is over all of u, which must be real. With the default total, u is a probability distribution.",
	Examples:  []string{"simplex()", "simplex(total=3.5)", "simplex(0)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		total := c.NonNegative("total")
		return &stdlib.Set{Indicator: func(t array.Type) (*stdlib.Function, error) {
			if t.Complex {
				return nil, fmt.Errorf("simplex holds real arrays, but this is a %s; take its real(...)", t)
			}
			return Simplex(c.Pool(), t, total), nil
		}}
	},
})

// Simplex returns the indicator of u ≥ 0, Σ u = total, for a real t and total ≥ 0.
func Simplex(p *pool.Pool, t array.Type, total float64) *stdlib.Function {
	if total == 0 {
		return origin(p, "simplex", t)
	}
	f := &stdlib.Function{
		Name: "simplex", Key: fmt.Sprintf("simplex(%v)", total), In: t, Convex: true,
		Conjugate: func(y []float64) float64 { return total * slices.Max(y) },
	}
	var level water.Level
	return indicator(f,
		func(dst, v []float64) { level.Simplex(dst, v, total) },
		func(u []float64) (amount, size float64) {
			return max(math.Abs(vec.Sum(p, u)-total), -slices.Min(u)), total
		})
}
