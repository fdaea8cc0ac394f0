package linalg

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// condensed is a real matrix with one diagonal beside the main one, scaled to
// about 1: symmetric tridiagonal, or upper bidiagonal. The implicit QR iteration
// (Golub and Van Loan, Matrix Computations, §8.3 and §8.6) diagonalises it.
type condensed struct {
	d, e        []float64
	symmetric   bool
	left, right rotationLog // a symmetric matrix uses only right
}

// diagonalise leaves the spectrum in d, to within a few ε of the matrix's norm,
// and reports whether it converged. Singular values come with a sign.
func (t *condensed) diagonalise(record bool) bool {
	const mostSweeps = 300 // for one value; two or three are usual
	t.left.reset(record)
	t.right.reset(record)
	d, e := t.d, t.e
	unit := epsilon / 2 * max(vec.MaxAbs(nil, d), vec.MaxAbs(nil, e))
	for hi, sweeps := len(d)-1, 0; hi > 0; {
		// Among tied values, e can rest at the rounding error of a sweep.
		tolerance := unit * float64(1+sweeps/2)
		lo := hi
		for lo > 0 && math.Abs(e[lo-1]) > tolerance {
			lo--
		}
		if lo > 0 {
			e[lo-1] = 0
		}
		if lo == hi {
			hi, sweeps = hi-1, 0
			continue
		}
		if sweeps++; sweeps > mostSweeps {
			return false
		}
		d, e, right := d[lo:hi+1], e[lo:hi], t.right.add(lo, hi)
		switch {
		case t.symmetric:
			tridiagonalSweep(d, e, right)
		case flushSmall(d, unit):
			zeroShiftSweep(d, e, t.left.add(lo, hi), right)
		default:
			bidiagonalSweep(d, e, t.left.add(lo, hi), right)
		}
	}
	return true
}

func flushSmall(d []float64, tolerance float64) (found bool) {
	for i, v := range d {
		if math.Abs(v) <= tolerance {
			d[i], found = 0, true
		}
	}
	return found
}

// givens returns the rotation with c·f + s·g = r and c·g = s·f.
func givens(f, g float64) (c, s, r float64) {
	squares := f*f + g*g
	if squares < 0x1p-900 {
		return 1, 0, f
	}
	r = math.Sqrt(squares)
	return f / r, g / r, r
}

// wilkinsonOffset returns z − μ for the eigenvalue μ of [a b; b z] that is nearer
// to z, given a − z and b ≠ 0.
func wilkinsonOffset(difference, b float64) float64 {
	half := difference / 2
	return b * b / (half + math.Copysign(math.Sqrt(half*half+b*b), half))
}

func tridiagonalSweep(d, e, rotations []float64) {
	last := len(e)
	f, g := d[0]-d[last]+wilkinsonOffset(d[last-1]-d[last], e[last-1]), e[0]
	for i := range e {
		c, s, r := givens(f, g)
		rotations[2*i], rotations[2*i+1] = c, s
		if i > 0 {
			e[i-1] = r
		}
		q := s*(d[i+1]-d[i]) + 2*c*e[i]
		d[i] += s * q
		d[i+1] -= s * q
		f = c*q - e[i]
		if i+1 < last {
			g = s * e[i+1]
			e[i+1] *= c
		}
	}
	e[last-1] = f
}

// bidiagonalSweep is the Golub–Kahan step, shifted by the last 2×2 of BᵀB.
func bidiagonalSweep(d, e, left, right []float64) {
	last := len(e)
	aboveCorner := func(v float64) float64 { return (v-d[last])*(v+d[last]) - e[last-1]*e[last-1] }
	difference := aboveCorner(d[last-1])
	if last > 1 {
		difference += e[last-2] * e[last-2]
	}
	f, g := aboveCorner(d[0])+wilkinsonOffset(difference, d[last-1]*e[last-1]), d[0]*e[0]
	for i := range e {
		c, s, r := givens(f, g)
		right[2*i], right[2*i+1] = c, s
		if i > 0 {
			e[i-1] = r
		}
		beside, below := c*e[i]-s*d[i], c*d[i+1]
		c, s, d[i] = givens(c*d[i]+s*e[i], s*d[i+1])
		left[2*i], left[2*i+1] = c, s
		f, d[i+1] = c*beside+s*below, c*below-s*beside
		if i+1 < last {
			g = s * e[i+1]
			e[i+1] *= c
		}
	}
	e[last-1] = f
}

// zeroShiftSweep moves a zero of d to the end and splits it off (Demmel and
// Kahan, "Accurate singular values of bidiagonal matrices", 1990).
func zeroShiftSweep(d, e, left, right []float64) {
	rightC, leftC, leftS := 1.0, 1.0, 0.0
	for i := range e {
		var rightS, r float64
		rightC, rightS, r = givens(d[i]*rightC, e[i])
		if i > 0 {
			e[i-1] = leftS * r
		}
		leftC, leftS, d[i] = givens(leftC*r, d[i+1]*rightS)
		right[2*i], right[2*i+1], left[2*i], left[2*i+1] = rightC, rightS, leftC, leftS
	}
	last := len(e)
	h := d[last] * rightC
	d[last], e[last-1] = h*leftC, h*leftS
}
