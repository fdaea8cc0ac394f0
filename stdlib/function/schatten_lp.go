package function

import (
	"math"

	"github.com/prox/prox/stdlib/internal/scalar"
)

// lpNorm is the ℓp norm of a triple of values ≥ 0. q is the dual order.
type lpNorm struct{ p, q float64 }

// newLpNorm rounds an order to 1 or ∞ where that changes the norm by less than
// the rounding of its powers would.
func newLpNorm(p float64) lpNorm {
	const extreme = 1e8
	switch q := p / (p - 1); {
	case p > extreme:
		return lpNorm{math.Inf(1), 1}
	case q > extreme:
		return lpNorm{1, math.Inf(1)}
	default:
		return lpNorm{p, q}
	}
}

func (n lpNorm) dual() lpNorm { return lpNorm{n.q, n.p} }

func (a triple) largest() float64 { return max(a[0], a[1], a[2]) }

func (a triple) over(d float64) triple { return triple{a[0] / d, a[1] / d, a[2] / d} }

func (a triple) powers(e float64) triple {
	return triple{math.Pow(a[0], e), math.Pow(a[1], e), math.Pow(a[2], e)}
}

func (n lpNorm) value(a triple) float64 {
	if n.p == 1 {
		return a[0] + a[1] + a[2]
	}
	top := a.largest()
	if n.q == 1 || top == 0 {
		return top
	}
	a = a.over(top).powers(n.p)
	return top * math.Pow(a[0]+a[1]+a[2], 1/n.p)
}

func (n lpNorm) gradient(a triple, _ float64) (y triple) {
	top := a.largest()
	for i, x := range a {
		if x > 0 {
			y[i] = math.Pow(x/top, n.p-1)
		}
	}
	return y.over(max(n.dual().value(y), 1))
}

func (n lpNorm) prox(a triple, t float64) triple {
	if n.p == 1 {
		return triple{max(a[0]-t, 0), max(a[1]-t, 0), max(a[2]-t, 0)}
	}
	x, _ := n.decompose(a, t)
	return x
}

func (n lpNorm) projectDual(a triple, t float64) triple {
	if n.p == 1 {
		return triple{min(a[0], t), min(a[1], t), min(a[2], t)}
	}
	_, y := n.decompose(a, t)
	return y.over(max(n.dual().value(y), 1))
}

// decompose returns Moreau's parts a = x + t·y for p > 1: x is the prox, and y
// lies in the unit ball of the dual norm.
func (n lpNorm) decompose(a triple, t float64) (x, y triple) {
	dualNorm, top := n.dual().value(a), a.largest()
	switch {
	case dualNorm <= t:
		return x, a.over(t)
	case n.q == 1:
		// Clip at the depth below the top that cuts off t in all.
		least, middle := min(a[0], a[1], a[2]), max(min(a[0], a[1]), min(max(a[0], a[1]), a[2]))
		depth := min(t, (t+(top-middle))/2, (t+(top-middle)+(top-least))/3)
		for i, size := range a {
			x[i], y[i] = min(size, top-depth), max(size-top+depth, 0)/t
		}
		return x, y
	}
	// With x = size·z, the unit vectors z and y are powers of one another. Solve
	// for the one, w, of which the other is a power e ≥ 1.
	unit, e := a.over(top), max(n.p, n.q)-1
	var w triple
	miss := func(size float64) (value, slope float64) {
		linear, power := size, t/top
		if n.p < 2 {
			linear, power = power, linear
		}
		var rates triple
		for i, target := range unit {
			w[i], rates[i] = solvePower(linear, power, e, target)
		}
		norm := lpNorm{e + 1, (e + 1) / e}.value(w)
		for i, weight := range w.over(norm).powers(e) {
			if n.p < 2 {
				slope += weight * rates[i] * math.Pow(w[i], e)
			} else {
				slope += weight * rates[i] * w[i]
			}
		}
		return 1 - norm, slope
	}
	most := n.value(unit)
	size := scalar.Root(0, most, most*(1-t/dualNorm), miss)
	miss(size)
	z, y := w, w.powers(e)
	if n.p < 2 {
		z, y = y, z
	}
	return z.over(1 / (size * top)), y
}

// solvePower returns the w ≥ 0 with linear·w + power·wᵉ = target, for e ≥ 1,
// and the derivative of w with respect to target.
func solvePower(linear, power, e, target float64) (w, rate float64) {
	if target == 0 {
		return 0, 0
	}
	most := min(target/linear, math.Pow(target/power, 1/e))
	w = scalar.Root(0, most, most, func(w float64) (float64, float64) {
		bend := power * math.Pow(w, e-1)
		rate = 1 / (linear + e*bend)
		return (linear+bend)*w - target, linear + e*bend
	})
	return w, rate
}
