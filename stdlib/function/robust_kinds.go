package function

import (
	"math"

	"github.com/prox/prox/stdlib/internal/scalar"
)

// estimator is a robust cost at μ = 1. At any other μ it is μ²·ρ(x/μ).
type estimator struct {
	kind string
	// mu is the default, which is 95% efficient on Gaussian noise (Holland and
	// Welsch, 1977).
	mu             float64
	convex, smooth bool
	formula        scalar.Formula
}

func estimators() []estimator {
	return []estimator{
		{kind: "andrews", mu: 1.339, smooth: true, formula: redescending{andrews, andrewsInfluence, math.Pi}.formula()},
		{kind: "tukey", mu: 4.685, smooth: true, formula: redescending{tukey, tukeyInfluence, math.Sqrt(0.6)}.formula()},
		{kind: "cauchy", mu: 2.385, smooth: true, formula: redescending{cauchy, cauchyInfluence, math.Sqrt(3)}.formula()},
		{kind: "fair", mu: 1.4, smooth: true, convex: true, formula: fairFormula()},
		{kind: "huber", mu: 1.345, smooth: true, convex: true, formula: huberFormula(1)},
		{kind: "logistic", mu: 1.205, smooth: true, convex: true, formula: logCoshFormula()},
		{kind: "talwar", mu: 2.795, formula: redescending{talwar, talwarInfluence, 1}.formula()},
		{kind: "welsch", mu: 2.985, smooth: true, formula: redescending{welsch, welschInfluence, math.Sqrt(1.5)}.formula()},
	}
}

// redescending is a cost whose derivative ψ is concave below turn, and convex
// from there on.
type redescending struct {
	value     func(x float64) float64
	influence func(x float64) (ψ, slope float64)
	turn      float64
}

func (r redescending) formula() scalar.Formula {
	return scalar.Formula{
		Radial: true,
		Value:  func(_ int, x float64) float64 { return r.value(x) },
		Derivative: func(_ int, x float64) float64 {
			ψ, _ := r.influence(x)
			return ψ
		},
		Prox: r.prox,
	}
}

// prox returns the better of the local minima, of which each side of the turn
// has at most one.
func (r redescending) prox(_ int, a, t float64) float64 {
	near, hasNear := r.descend(0, a, t)
	if a < r.turn {
		return near
	}
	switch far, hasFar := r.descend(a, a, t); {
	case hasNear && (!hasFar || r.value(near)+moveCost(near, a, t) <= r.value(far)+moveCost(far, a, t)):
		return near
	case hasFar:
		return far
	}
	return r.turn
}

// descend solves x + t·ψ(x) = a by Newton's method from 0 or a. The steps are
// monotone up to the root on that side of the turn; if they pass the turn or
// meet a falling slope, there is none.
func (r redescending) descend(x, a, t float64) (root float64, found bool) {
	rising := x < r.turn
	for range 200 {
		ψ, slope := r.influence(x)
		if slope = 1 + t*slope; slope <= 0 || rising != (x < r.turn) {
			return x, false
		}
		next := x - (x-a+t*ψ)/slope
		if !(rising && next > x || !rising && next < x) {
			return next, true
		}
		x = next
	}
	return x, true
}

func andrews(x float64) float64 {
	sine := math.Sin(min(x, math.Pi) / 2)
	return 2 * sine * sine
}

func andrewsInfluence(x float64) (ψ, slope float64) {
	if x >= math.Pi {
		return 0, 0
	}
	return math.Sincos(x)
}

func tukey(x float64) float64 {
	q := min(x*x, 1)
	return q * (3 - 3*q + q*q) / 6
}

func tukeyInfluence(x float64) (ψ, slope float64) {
	x = min(x, 1)
	rest := (1 - x) * (1 + x)
	return x * rest * rest, rest * (1 - 5*x*x)
}

func cauchy(x float64) float64 {
	if x > 1e100 {
		return math.Log(x)
	}
	return math.Log1p(x*x) / 2
}

func cauchyInfluence(x float64) (ψ, slope float64) {
	if x > 1e100 {
		return 1 / x, -1 / x / x
	}
	weight := 1 / (1 + x*x)
	return x * weight, weight * (2*weight - 1)
}

func talwar(x float64) float64 { return min(x*x, 1) / 2 }

func talwarInfluence(x float64) (ψ, slope float64) {
	if x >= 1 {
		return 0, 0
	}
	return x, 1
}

func welsch(x float64) float64 { return -math.Expm1(-x*x) / 2 }

func welschInfluence(x float64) (ψ, slope float64) {
	weight := math.Exp(-x * x)
	if weight == 0 {
		return 0, 0
	}
	return x * weight, (1 - 2*x*x) * weight
}

func fairFormula() scalar.Formula {
	return scalar.Formula{
		Radial:     true,
		Value:      func(_ int, x float64) float64 { return xMinusLog1p(x) },
		Derivative: func(_ int, x float64) float64 { return x / (1 + x) },
		Prox: func(_ int, a, t float64) float64 {
			x, _ := positiveRoot(a-t-1, 1, a)
			return x
		},
		Conjugate: func(_ int, y float64) float64 { return xMinusLog1p(-y) },
		DualHi:    1,
	}
}

func logCoshFormula() scalar.Formula {
	return scalar.Formula{
		Radial: true,
		Value: func(_ int, x float64) float64 {
			if x > 20 {
				return x - math.Ln2
			}
			sinh := math.Sinh(x / 2)
			return math.Log1p(2 * sinh * sinh)
		},
		Derivative: func(_ int, x float64) float64 { return math.Tanh(x) },
		Prox: func(_ int, a, t float64) float64 {
			return scalar.Root(0, a, max(a/(1+t), a-t), func(x float64) (float64, float64) {
				tanh := math.Tanh(x)
				return x - a + t*tanh, 1 + t*(1-tanh)*(1+tanh)
			})
		},
		Conjugate: func(_ int, y float64) float64 {
			if y > 0.5 {
				return (xLogX(1+y) + xLogX(1-y)) / 2
			}
			return y*math.Atanh(y) + math.Log1p(-y*y)/2
		},
		DualHi: 1,
	}
}
