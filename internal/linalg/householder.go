package linalg

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/vec"
)

// householder replaces x by the v for which H = I − v vᴴ is unitary and takes x
// to (β, 0, …, 0), and returns β. The matrix that x comes from must be scaled
// to about 1.
func householder(x []float64, width int) (beta complex128) {
	const negligible = 0x1p-900
	head, tail := element(x, 0, width), vec.Norm(nil, x[width:])
	if tail < negligible {
		clear(x)
		return head
	}
	size, direction := cmplx.Abs(head), phase(head)
	norm := math.Hypot(size, tail)
	// v = (x + direction·‖x‖·e₁) / (‖x‖·root) has ‖v‖² = 2.
	root := math.Sqrt(1 + size/norm)
	vec.Scale(nil, x, 1/(norm*root), x)
	setElement(x, 0, width, scaled(root, direction))
	return scaled(-norm, direction)
}

// phase returns z/|z|, or 1 for zero.
func phase(z complex128) complex128 {
	if imag(z) == 0 {
		return complex(math.Copysign(1, real(z)), 0)
	}
	size := cmplx.Abs(z)
	if size < 0x1p-1000 { // too few digits for a quotient of modulus 1
		return phase(scaled(0x1p100, z))
	}
	return complex(real(z)/size, imag(z)/size)
}

// cachedRows is the number of rows that successive kernels work on while they
// are in the first cache level.
func cachedRows(length int) int { return min(max(2048/max(length, 1)&^3, 4), mostCachedRows) }

const mostCachedRows = 32

// reflect sets B = B (I − v vᴴ).
func (b *block) reflect(v []float64) {
	var products [2 * mostCachedRows]float64
	for i, step := 0, cachedRows(b.cols); i < b.rows; i += step {
		rows := b.rowRange(i, min(i+step, b.rows))
		rows.mulVec(products[:], v)
		rows.subOuter(products[:], v)
	}
}

// unitScale returns the power of two that takes a magnitude to [½, 1), as far
// as it and its reciprocal are finite.
func unitScale(magnitude float64) float64 {
	_, exponent := math.Frexp(min(magnitude, math.MaxFloat64))
	return math.Ldexp(1, -min(max(exponent, -1022), 1022))
}
