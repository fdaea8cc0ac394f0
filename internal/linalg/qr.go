package linalg

import (
	"context"
	"math"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// pivotedQR is A P = Q R by Householder reflections, with the longest column
// first (Businger and Golub, 1965).
type pivotedQR struct {
	// Row j of columns is column j of A P. It ends up as R's column above the
	// diagonal and, for j < rank, reflector j from there on.
	columns  block
	diagonal []float64 // of R; its length is the rank
	order    []int     // column j of A P is column order[j] of A

	// The norm of what is left of each column, now and when last computed afresh.
	norms, exactNorms []float64
	tolerance         float64
}

// factorQR factors in place the matrix whose columns are the given rows. What is
// left of a column counts as zero once its norm is at most tolerance.
func factorQR(ctx context.Context, p *pool.Pool, columns block, tolerance float64) (*pivotedQR, error) {
	n := columns.rows
	f := &pivotedQR{
		columns: columns, order: make([]int, n), tolerance: tolerance,
		norms: make([]float64, n), exactNorms: make([]float64, n),
	}
	for j := range n {
		f.order[j] = j
		f.measure(j, 0)
	}
	for k := range min(n, columns.cols) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if f.pivot(k); f.norms[k] == 0 {
			break
		}
		f.diagonal = append(f.diagonal, real(householder(columns.row(k)[k:], 1)))
		pool.For(p, n-k-1, rowGrain(columns.cols-k)/2, f, (*pivotedQR).reflectColumns)
	}
	return f, nil
}

// measure computes the norm of column j from entry k on. It erases a remainder
// that is only rounding error, so that a repeated column depends on its twin
// alone.
func (f *pivotedQR) measure(j, k int) {
	rest := f.columns.row(j)[k:]
	norm := vec.Norm(nil, rest)
	if norm <= f.tolerance {
		clear(rest)
		norm = 0
	}
	f.norms[j], f.exactNorms[j] = norm, norm
}

func (f *pivotedQR) pivot(k int) {
	best := k
	for j := k + 1; j < len(f.norms); j++ {
		if f.norms[j] > f.norms[best] {
			best = j
		}
	}
	a, b := f.columns.row(k), f.columns.row(best)
	for i := range a {
		a[i], b[i] = b[i], a[i]
	}
	f.order[k], f.order[best] = f.order[best], f.order[k]
	f.norms[k], f.norms[best] = f.norms[best], f.norms[k]
	f.exactNorms[k], f.exactNorms[best] = f.exactNorms[best], f.exactNorms[k]
}

// reflectColumns applies the newest reflector to a range of the later columns.
func (f *pivotedQR) reflectColumns(lo, hi int) {
	// Longer columns take vec's blocked sums, whose error stays below tolerance.
	const long = 4096
	k := len(f.diagonal) - 1
	lo, hi = k+1+lo, k+1+hi
	if rest := f.columns.sub(lo, k, hi-lo, f.columns.cols-k); rest.cols <= long {
		rest.reflect(f.columns.row(k)[k:])
	} else {
		for j := lo; j < hi; j++ {
			f.reflectVector(k, f.columns.row(j))
		}
	}
	for j := lo; j < hi; j++ {
		if f.norms[j] == 0 {
			continue
		}
		// Subtract the new entry of R until half the digits have cancelled
		// (Drmač and Bujanović, 2008).
		ratio := f.columns.row(j)[k] / f.norms[j]
		f.norms[j] *= math.Sqrt(max(1-ratio*ratio, 0))
		if f.norms[j] <= max(0x1p-13*f.exactNorms[j], f.tolerance) {
			f.measure(j, k+1)
		}
	}
}

func (f *pivotedQR) reflectVector(k int, x []float64) {
	v := f.columns.row(k)[k:]
	vec.AddScaled(nil, x[k:], x[k:], -vec.Dot(nil, v, x[k:]), v)
}

// basicSolution returns the y with R y = c in the leading rank entries.
func (f *pivotedQR) basicSolution(c []float64) []float64 {
	y := make([]float64, f.columns.rows)
	copy(y, c[:len(f.diagonal)])
	for k := len(f.diagonal) - 1; k >= 0; k-- {
		y[k] /= f.diagonal[k]
		vec.AddScaled(nil, y[:k], y[:k], -y[k], f.columns.row(k))
	}
	return y
}

// shortestSolution returns the shortest u with Aᵀu = c: u = Q R⁻ᵀ Pᵀc.
func (f *pivotedQR) shortestSolution(c []float64) []float64 {
	u := make([]float64, f.columns.cols)
	for k, d := range f.diagonal {
		u[k] = (c[f.order[k]] - vec.Dot(nil, u[:k], f.columns.row(k))) / d
	}
	for k := len(f.diagonal) - 1; k >= 0; k-- {
		f.reflectVector(k, u)
	}
	return u
}
