package set

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "disk(r=1)",
	Formula:   "abs(u) ≤ r, for each element",
	Help:      "r is a number or an array, and may be infinite. For a real u this is box(-r, r).",
	Examples:  []string{"disk()", "disk(r=0.5)", "disk([2, 0, inf])"},
	Build: func(c *stdlib.Call) stdlib.Value {
		return ringSet(c, "disk", interval{"0", "r", array.Scalar(0), radius(c, "r", true)})
	},
})

// Disk returns the indicator of abs(u) ≤ r, where r ≥ 0 has one value or one
// per element.
func Disk(p *pool.Pool, t array.Type, r []float64) *stdlib.Function {
	return named("disk", ring(p, t, []float64{0}, r))
}
