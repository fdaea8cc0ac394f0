package set

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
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
	return indicator(f,
		func(dst, v []float64) { ProjectSimplex(p, dst, v, total) },
		func(u []float64) (amount, size float64) {
			return max(math.Abs(vec.Sum(p, u)-total), -slices.Min(u)), total
		})
}

// ProjectSimplex stores max(v − level, 0), at the level for which that sums to
// total > 0, and returns the level. dst must not overlap v.
//
// The method is Michelot's (1986). Heights are measured from the largest
// element, so that a total far below v is not lost to rounding.
func ProjectSimplex(p *pool.Pool, dst, v []float64, total float64) (level float64) {
	top := slices.Max(v)
	above, level := dst[:0], -total
	for _, x := range v {
		if x-top > level {
			above = append(above, x-top)
		}
	}
	for count := 0; len(above) > 0 && len(above) != count; {
		count = len(above)
		level = (vec.Sum(p, above) - total) / float64(count)
		above = slices.DeleteFunc(above, func(x float64) bool { return x < level })
	}

	// The level's rounding error is repeated in every element above it.
	excess := -total
	for _, x := range above {
		excess += x - level
	}
	pass := simplexPass{dst, v, top, level, excess / float64(max(1, len(above)))}
	pool.For(p, len(v), pool.Grain, pass, func(o simplexPass, lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = 0
			if height := o.v[i] - o.top - o.level; !(height <= 0) {
				o.dst[i] = max(height-o.correction, 0)
			}
		}
	})
	return top + level
}

type simplexPass struct {
	dst, v                 []float64
	top, level, correction float64
}
