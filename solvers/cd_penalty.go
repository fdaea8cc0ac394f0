package solvers

import "math"

// kinked is the penalty absolute·|x| on [lo, hi].
type kinked struct{ absolute, lo, hi float64 }

func (r *Regression) penaltyOf(j int) kinked { return kinked{r.Absolute[j], r.Lo[j], r.Hi[j]} }

// subdifferential returns the least and the greatest subgradient at x.
func (p kinked) subdifferential(x float64) (least, most float64) {
	least, most = -p.absolute, p.absolute
	if x > 0 {
		least = most
	} else if x < 0 {
		most = least
	}
	if x <= p.lo {
		least = math.Inf(-1)
	}
	if x >= p.hi {
		most = math.Inf(1)
	}
	return least, most
}

// minimiser returns the z with the least penalty + slope·(z − x) + curvature·(z − x)²/2.
func (p kinked) minimiser(x, slope, curvature float64) float64 {
	z := x - (slope+p.absolute)/curvature
	if z <= 0 {
		z = min(x-(slope-p.absolute)/curvature, 0)
	}
	return min(max(z, p.lo), p.hi)
}

// face returns the largest interval around x on which the penalty is linear. It
// is x alone at a kink or a bound.
func (p kinked) face(x float64) (lo, hi float64) {
	switch {
	case p.pins(x):
		return x, x
	case p.absolute == 0:
		return p.lo, p.hi
	case x > 0:
		return max(p.lo, 0), p.hi
	}
	return p.lo, min(p.hi, 0)
}

// pins reports whether x is at a kink or a bound.
func (p kinked) pins(x float64) bool { return x == 0 && p.absolute > 0 || x <= p.lo || x >= p.hi }

func (p kinked) isZero() bool { return p.absolute == 0 && math.IsInf(p.lo, -1) && math.IsInf(p.hi, 1) }
