package set

import (
	"fmt"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "ball(r=1)",
	Formula:   "‖u‖₂ ≤ r",
	Help:      "The norm is over all of u. For a centre c, write u - c in ball(r). To bound each element, use disk.",
	Examples:  []string{"ball()", "ball(r=2.5)", "ball(0)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		r := c.NonNegative("r")
		return &stdlib.Set{Indicator: func(t array.Type) (*stdlib.Function, error) { return ball(c.Pool(), t, r), nil }}
	},
})

func ball(p *pool.Pool, t array.Type, r float64) *stdlib.Function {
	if r == 0 {
		return origin(p, "ball", t)
	}
	f := &stdlib.Function{
		Name: "ball", Key: fmt.Sprintf("ball(%v)", r), In: t, Convex: true, Monotone: true,
		Conjugate: func(y []float64) float64 { return r * vec.Norm(p, y) },
	}
	return indicator(f,
		func(dst, v []float64) { vec.Scale(p, dst, min(1, r/vec.Norm(p, v)), v) },
		func(u []float64) (amount, size float64) { return max(0, vec.Norm(p, u)-r), r })
}

// origin returns the indicator of u = 0, to which a set of size 0 shrinks.
func origin(p *pool.Pool, name string, t array.Type) *stdlib.Function {
	return named(name, Box(p, t, []float64{0}, []float64{0}))
}
