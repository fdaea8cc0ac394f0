package linalg

import (
	"context"
	"math"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

const (
	// panelRows is the number of rows factored between matrix products.
	panelRows = 96
	// solveRows is the side of the triangles that Solve handles without kernels.
	solveRows = 8
)

// Cholesky solves G x = b for a symmetric positive definite G = UᵀU.
type Cholesky struct {
	u       block     // U, with working values below the diagonal
	inverse []float64 // 1/U[i][i]
}

// NewCholesky returns room for the factor of an n×n matrix.
func NewCholesky(n int) *Cholesky {
	return &Cholesky{u: newBlock(n, n, 1), inverse: make([]float64, n)}
}

// Factor factors G, of which it reads the upper triangle and changes nothing.
// It returns ErrNotPositiveDefinite when a pivot is at most n·ε times its
// diagonal entry, or the context's error; Solve is then meaningless.
func (c *Cholesky) Factor(ctx context.Context, p *pool.Pool, g Matrix) error {
	n := c.u.rows
	for i := range n {
		row := c.u.row(i)
		clear(row[:i])
		copy(row[i:], g.Data[i*n+i:])
	}
	for top := 0; top < n; top += panelRows {
		if err := ctx.Err(); err != nil {
			return err
		}
		end := min(top+panelRows, n)
		if err := c.factorDiagonal(g, top, end); err != nil {
			return err
		}
		pool.For(p, n-end, 64, panel{c, top, end}, panel.finishColumns)
		rows := factor{c.u.sub(top, end, end-top, n-end), true}
		product{c: c.u.sub(end, end, n-end, n-end), a: rows, b: rows, alpha: -1, upper: true}.run(p)
	}
	return nil
}

// factorDiagonal factors the square [top, end)², and leaves −Uᵀ below its
// diagonal as the coefficients of eliminate.
func (c *Cholesky) factorDiagonal(g Matrix, top, end int) error {
	n := c.u.rows
	for i := top; i < end; i++ {
		row := c.u.row(i)
		for j := top; j < i; j++ {
			row[j] = -c.u.data[j*c.u.stride+i]
		}
		c.eliminate(top, i, i, end)
		if !usablePivot(row[i], g.Data[i*n+i], n) {
			return ErrNotPositiveDefinite
		}
		c.inverse[i] = 1 / math.Sqrt(row[i])
		vec.Scale(nil, row[i:end], c.inverse[i], row[i:end])
	}
	return nil
}

// eliminate takes the rows [top, i) out of the columns [lo, hi) of row i.
func (c *Cholesky) eliminate(top, i, lo, hi int) {
	above, row := c.u.sub(top, lo, i-top, hi-lo), c.u.row(i)
	above.addAdjointVec(row[lo:], row[top:])
}

// panel is the rows [top, end) of a factor.
type panel struct {
	*Cholesky
	top, end int
}

// finishColumns completes the columns [lo, hi) to the right of the square.
func (p panel) finishColumns(lo, hi int) {
	const chunk = 256
	for left := p.end + lo; left < p.end+hi; left += chunk {
		right := min(left+chunk, p.end+hi)
		for i := p.top; i < p.end; i++ {
			p.eliminate(p.top, i, left, right)
			part := p.u.row(i)[left:right]
			vec.Scale(nil, part, p.inverse[i], part)
		}
	}
}

// Solve sets dst = G⁻¹b. dst may be b.
func (c *Cholesky) Solve(dst, b []float64) {
	n := c.u.rows
	x := dst[:n]
	copy(x, b[:n])
	var known [solveRows]float64
	for top := 0; top < n; top += solveRows { // Uᵀy = b
		end := min(top+solveRows, n)
		for i := top; i < end; i++ {
			y := x[i] * c.inverse[i]
			x[i], known[i-top] = y, -y
			rest := x[i+1 : end]
			for j, u := range c.u.row(i)[i+1 : end] {
				rest[j] -= y * u
			}
		}
		right := c.u.sub(top, end, end-top, n-end)
		right.addAdjointVec(x[end:], known[:])
	}
	for top := roundUp(n, solveRows) - solveRows; top >= 0; top -= solveRows { // U x = y
		end := min(top+solveRows, n)
		right := c.u.sub(top, end, end-top, n-end)
		right.mulVec(known[:], x[end:])
		for i := end - 1; i >= top; i-- {
			row, sum := c.u.row(i), x[i]-known[i-top]
			for j := end - 1; j > i; j-- {
				sum -= row[j] * x[j]
			}
			x[i] = sum * c.inverse[i]
		}
	}
}
