package operator

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/prox/prox/internal/vec"
)

// daubechies returns the minimum-phase scaling filter with n vanishing moments,
// by spectral factorisation (Daubechies, 1988): H(z) ∝ (1 + z)ⁿ·Π (z − zₖ), where
// zₖ + 1/zₖ = 2 − 4yₖ, |zₖ| < 1, and the yₖ are the roots of Σ_{k<n} C(n−1+k, k)·yᵏ.
func daubechies(n int) []float64 {
	binomials := []float64{1}
	for k := 1; k < n; k++ {
		binomials = append(binomials, binomials[k-1]*float64(n-1+k)/float64(k))
	}
	// Zeros at −1 alternate with the others, which limits cancellation in the product.
	zeros := []complex128{-1}
	for _, y := range roots(binomials) {
		b := 1 - 2*y
		d := 2 * cmplx.Sqrt(y*(y-1))
		if cmplx.Abs(b+d) < cmplx.Abs(b-d) {
			d = -d
		}
		zeros = append(zeros, 1/(b+d), -1)
	}
	product := make([]complex128, 2*n)
	product[0] = 1
	for degree, z := range zeros {
		for j := degree + 1; j > 0; j-- {
			product[j] -= z * product[j-1]
		}
	}
	h := make([]float64, 2*n)
	for j, v := range product {
		h[j] = real(v)
	}
	vec.Scale(nil, h, 1/vec.Norm(nil, h), h)
	return h
}

// roots returns the roots of Σ coefficients[k]·yᵏ, which are few, simple and
// inside the unit circle, by the Durand–Kerner iteration.
func roots(coefficients []float64) []complex128 {
	degree := len(coefficients) - 1
	ys := make([]complex128, degree)
	for i := range ys {
		ys[i] = cmplx.Rect(0.5, 0.4+2*math.Pi*float64(i)/float64(degree))
	}
	for range 50 {
		for i, y := range ys {
			value, slope := 0i, complex(coefficients[degree], 0)
			for _, a := range slices.Backward(coefficients) {
				value = value*y + complex(a, 0)
			}
			for j, other := range ys {
				if j != i {
					slope *= y - other
				}
			}
			ys[i] -= value / slope
		}
	}
	return ys
}
