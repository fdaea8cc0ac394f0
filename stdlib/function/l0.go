package function

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "l0(u)",
	Formula:   "the number of elements that are not 0",
	Help: "Not convex. The prox with step t zeroes the elements of modulus up to √(2t). " +
		"The constraint l0(u) <= k keeps the k largest; of equal ones, the first.",
	Examples: []string{"l0(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, p := c.Moduli("u"), c.Pool()
		f := nonZeros(p, "l0", u.Type())
		sizes := nonZeros(p, "l0", array.Real(u.Type().Size()))
		setLevelSet(sizes, 0, keepLargest)
		f.LevelSet = ofModuli(p, u.Type(), sizes).LevelSet
		return c.Function(f, u)
	},
})

func nonZeros(p *pool.Pool, name string, t array.Type) *stdlib.Function {
	f := scalar.Sum(p, name, t, nil, scalar.Formula{
		Radial:     true,
		Value:      func(_ int, a float64) float64 { return math.Ceil(min(a, 1)) },
		Derivative: func(int, float64) float64 { return 0 },
		Prox:       func(_ int, a, t float64) float64 { return hardThreshold(a, math.Sqrt(2*t)) },
	})
	f.Key = key(name)
	return f
}

func hardThreshold(a, threshold float64) float64 {
	if a <= threshold {
		return 0
	}
	return a
}

// keepLargest completes the set of moduli of which at most r are not 0.
func keepLargest(set *stdlib.Function, r float64) {
	n := set.In.Size()
	keep := int(min(r, float64(n)))
	var sorted scratch
	set.Prox = func(dst, a []float64, _ float64) {
		clear(dst)
		if keep == 0 {
			return
		}
		least, ties := nthSmallest(sorted.copyOf(nil, a), n-keep), keep
		for i, x := range a {
			if !(x <= least) {
				dst[i], ties = x, ties-1
			}
		}
		for i, x := range a {
			if x == least && ties > 0 {
				dst[i], ties = x, ties-1
			}
		}
	}
}
