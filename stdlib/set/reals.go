package set

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "reals",
	Formula:   "imag(u) = 0",
	Help:      "It asks nothing of a u that is real already.",
	Examples:  []string{"reals"},
	Build:     func(c *stdlib.Call) stdlib.Value { return realsFrom(c.Pool(), "reals", math.Inf(-1)) },
})

// realsFrom is the set of arrays whose elements are real and at least least.
func realsFrom(p *pool.Pool, name string, least float64) *stdlib.Set {
	return &stdlib.Set{Indicator: func(t array.Type) (*stdlib.Function, error) {
		lo, hi := []float64{least}, []float64{math.Inf(1)}
		if t.Complex {
			lo, hi = slices.Repeat([]float64{least, 0}, t.Size()), slices.Repeat([]float64{math.Inf(1), 0}, t.Size())
		}
		return named(name, Box(p, t, lo, hi)), nil
	}}
}
