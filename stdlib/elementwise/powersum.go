package elementwise

import (
	"math"

	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

// powerSum is u^c on u ≥ 0, or −u^c where that is the convex one. The exponents
// are all below 0, all in (0, 1), all 1, or all above 1.
func powerSum(exponent []float64) convexSum {
	sign := 1.0
	if exponent[0] > 0 && exponent[0] < 1 {
		sign = -1
	}
	φ := scalar.Formula{
		NonNegative: true,
		Value:       func(i int, u float64) float64 { return sign * math.Pow(math.Abs(u), stdlib.At(exponent, i)) },
		Derivative:  func(i int, u float64) float64 { return sign * powerSlope(u, stdlib.At(exponent, i)) },
		Prox:        func(i int, v, t float64) float64 { return powerProx(v, t, stdlib.At(exponent, i)) },
		Conjugate: func(i int, y float64) float64 {
			c := stdlib.At(exponent, i)
			if c == 1 || c > 1 && y < 0 {
				return 0
			}
			return sign * (c - 1) * math.Pow(math.Abs(y/c), c/(c-1))
		},
		DualLo: math.Inf(-1),
	}
	switch {
	case exponent[0] == 1:
		φ.DualHi = 1
	case exponent[0] > 1:
		φ.DualHi = math.Inf(1)
	}
	return convexSum{name: "power", key: key("power", exponent), smooth: true, Formula: φ}
}

// powerProx solves x ± t·|c|·x^(c−1) = v for x ≥ 0, with the sign of c − 1.
func powerProx(v, t, c float64) float64 {
	if c == 1 {
		return max(v-t, 0)
	}
	if c > 1 && v <= 0 {
		return 0
	}
	weight := math.Copysign(t*c, c-1)
	// Start where the two terms that matter most are in balance.
	start, hi := math.Pow(math.Abs(v/weight), 1/(c-1)), math.Inf(1)
	switch {
	case c > 1:
		hi = v
	case v >= 0:
		start = max(v, math.Pow(-weight, 1/(2-c)))
	default:
		start = min(start, math.Pow(-weight, 1/(2-c)))
	}
	return scalar.Root(0, hi, start, func(x float64) (float64, float64) {
		power := math.Pow(x, c-1)
		pull := weight * power
		if power < 0x1p-1000 || power > 0x1p1000 {
			pull = math.Copysign(math.Exp(math.Log(math.Abs(weight))+(c-1)*math.Log(x)), weight)
		}
		return x - v + pull, 1 + (c-1)*(pull/x)
	})
}
