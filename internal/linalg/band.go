package linalg

import "github.com/prox/prox/internal/vec"

// BandCholesky solves G x = b for a symmetric positive definite band matrix. It
// holds G = L D Lᵀ with a unit L, which keeps divisions out of the recurrences.
type BandCholesky struct {
	n, bandwidth int
	width        int       // bandwidth, or 4 for 3
	lower        []float64 // lower[i·width+k] = L[i][i−width+k]
	inverse      []float64 // 1/D
	scaled       []float64 // one row of L D
}

// NewBandCholesky returns room for the factors of an n×n matrix with bandwidth
// diagonals below the main one.
func NewBandCholesky(n, bandwidth int) *BandCholesky {
	width := bandwidth
	if width == 3 {
		width = 4
	}
	return &BandCholesky{
		n: n, bandwidth: bandwidth, width: width,
		lower:   make([]float64, n*width),
		inverse: make([]float64, n),
		scaled:  make([]float64, width),
	}
}

// Factor factors G, given as band[i·(bandwidth+1)+k] = G[i][i−k]. Entries with
// k > i are ignored. It returns ErrNotPositiveDefinite when a pivot is at most
// n·ε times its diagonal entry.
func (c *BandCholesky) Factor(band []float64) error {
	w := c.width
	for i := range c.n {
		g, row := band[i*(c.bandwidth+1):][:c.bandwidth+1], c.lower[i*w:][:w]
		first, pivot := w-min(i, c.bandwidth), g[0]
		for k := first; k < w; k++ {
			j := i - w + k
			s := g[w-k] - shortDot(c.scaled[first:k], c.lower[(j+1)*w-(k-first):])
			c.scaled[k], row[k] = s, s*c.inverse[j]
			pivot -= s * row[k]
		}
		if !usablePivot(pivot, g[0], c.n) {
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
	case 1:
		c.solve1(dst, b)
	case 2:
		c.solve2(dst, b)
	case 4:
		c.solve4(dst, b)
	default:
		c.solveWide(dst, b)
	}
}

// The narrow solvers keep their recurrences in registers and subtract the newest
// term last. Going forward, yₖ is the value k rows back. Going backward, sₖ is
// what the rows already solved contribute to the one k rows ahead.

func (c *BandCholesky) solve1(dst, b []float64) {
	lower, inverse := c.lower[:len(b)], c.inverse[:len(b)]
	var y1, s1 float64
	for i, v := range b {
		y1 = v - lower[i]*y1
		dst[i] = y1 * inverse[i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		x := dst[i] - s1
		dst[i], s1 = x, lower[i]*x
	}
}

func (c *BandCholesky) solve2(dst, b []float64) {
	var y1, y2, s1, s2, newest float64
	for i, v := range b {
		l := (*[2]float64)(c.lower[2*i:])
		y1, y2 = v-l[0]*y2-l[1]*y1, y1
		dst[i] = y1 * c.inverse[i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		l := (*[2]float64)(c.lower[2*i:])
		x := dst[i] - s1 - newest
		dst[i], newest, s1, s2 = x, l[1]*x, s2, l[0]*x
	}
}

func (c *BandCholesky) solve4(dst, b []float64) {
	var y1, y2, y3, y4, s1, s2, s3, s4, newest float64
	for i, v := range b {
		l := (*[4]float64)(c.lower[4*i:])
		y1, y2, y3, y4 = v-l[0]*y4-l[1]*y3-l[2]*y2-l[3]*y1, y1, y2, y3
		dst[i] = y1 * c.inverse[i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		l := (*[4]float64)(c.lower[4*i:])
		x := dst[i] - s1 - newest
		dst[i], newest, s1, s2, s3, s4 = x, l[3]*x, s2, s3+l[2]*x, s4+l[1]*x, l[0]*x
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
