package elementwise

import (
	"math"
	"slices"

	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

// ramp is max(u, c).
func ramp(c []float64) convexSum {
	return convexSum{Formula: scalar.Formula{
		Value: func(i int, u float64) float64 { return max(u, stdlib.At(c, i)) },
		Derivative: func(i int, u float64) float64 {
			if u > stdlib.At(c, i) {
				return 1
			}
			return 0
		},
		Prox:      func(i int, v, t float64) float64 { return min(v, max(v-t, stdlib.At(c, i))) },
		Conjugate: func(i int, y float64) float64 { return stdlib.At(c, i) * (y - 1) },
		DualHi:    1,
	}}
}

// squaredRamp is max(u, c)², for c ≥ 0. It has a kink unless c is 0.
func squaredRamp(c []float64) convexSum {
	sum := convexSum{Formula: scalar.Formula{
		Value: func(i int, u float64) float64 {
			u = max(u, stdlib.At(c, i))
			return u * u
		},
		Derivative: func(i int, u float64) float64 {
			if u > stdlib.At(c, i) {
				return 2 * u
			}
			return 0
		},
		Prox: func(i int, v, t float64) float64 { return min(v, max(v/(1+2*t), stdlib.At(c, i))) },
		Conjugate: func(i int, y float64) float64 {
			u := max(y/2, stdlib.At(c, i))
			return u * (y - u)
		},
		DualHi: math.Inf(1),
	}}
	if slices.Max(c) == 0 {
		sum.smooth, sum.curvature = true, 2
	}
	return sum
}
