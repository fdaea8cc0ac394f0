package linalg

import "github.com/prox/prox/internal/vec"

// BandCholesky solves G x = b for a symmetric positive definite band matrix. It
// holds G = L D Lᵀ with a unit L, which keeps divisions out of the recurrences.
type BandCholesky struct {
	n, width int
	lower    []float64 // lower[i·width+k] = L[i][i−width+k]
	inverse  []float64 // 1/D
	scaled   []float64 // one row of L D
}

// NewBandCholesky returns room for the factors of an n×n matrix with bandwidth
// diagonals below the main one.
func NewBandCholesky(n, bandwidth int) *BandCholesky {
	return &BandCholesky{
		n: n, width: bandwidth,
		lower:   make([]float64, n*bandwidth),
		inverse: make([]float64, n),
		scaled:  make([]float64, bandwidth),
	}
}

// Factor factors G, given as band[i·(bandwidth+1)+k] = G[i][i−k]. Entries with
// k > i are ignored. It returns ErrNotPositiveDefinite when a pivot is at most
// (bandwidth+1)·ε times its diagonal entry.
func (c *BandCholesky) Factor(band []float64) error {
	w := c.width
	for i := range c.n {
		g, row := band[i*(w+1):][:w+1], c.lower[i*w:][:w]
		first, pivot := max(w-i, 0), g[0]
		for k := first; k < w; k++ {
			j := i - w + k
			s := g[w-k] - shortDot(c.scaled[first:k], c.lower[(j+1)*w-(k-first):])
			c.scaled[k], row[k] = s, s*c.inverse[j]
			pivot -= s * row[k]
		}
		if !usablePivot(pivot, g[0], w+1) {
			return ErrNotPositiveDefinite
		}
		c.inverse[i] = 1 / pivot
	}
	return nil
}

func shortDot(x, y []float64) (sum float64) {
	if len(x) > 8 {
		return vec.Dot(nil, x, y)
	}
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Solve sets dst = G⁻¹b. dst may be b.
func (c *BandCholesky) Solve(dst, b []float64) {
	dst, b = dst[:c.n], b[:c.n]
	switch c.width {
	case 0:
		vec.Mul(nil, dst, b, c.inverse)
	default:
		c.solveWide(dst, b)
	}
}

func (c *BandCholesky) solveWide(dst, b []float64) {
	w := c.width
	for i := range dst {
		k := min(i, w)
		dst[i] = b[i] - shortDot(dst[i-k:i], c.lower[(i+1)*w-k:])
	}
	vec.Mul(nil, dst, dst, c.inverse)
	for i := c.n - 1; i > 0; i-- {
		k := min(i, w)
		vec.AddScaled(nil, dst[i-k:i], dst[i-k:i], -dst[i], c.lower[(i+1)*w-k:])
	}
}
