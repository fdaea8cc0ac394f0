package linalg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// LeastSquares returns the x that minimises ‖A x − b‖, and the numerical rank of
// A with its columns scaled to one length. Among several minimisers it returns
// the shortest, or the shortest in the scaled variables where the units of the
// columns differ so much that the other would spoil the fit.
func LeastSquares(ctx context.Context, p *pool.Pool, a Matrix, b []float64) (x []float64, rank int, err error) {
	m, n := a.Rows, a.Cols
	if len(b) != m {
		return nil, 0, fmt.Errorf("least squares: the matrix has %d rows, but the right-hand side has %d elements", m, len(b))
	}
	if !vec.AllFinite(p, a.Data[:m*n]) || !vec.AllFinite(p, b) {
		return nil, 0, errors.New("least squares: the data hold NaN or an infinity; remove or replace those entries")
	}
	columns, scales := newBlock(n, m, 1), make([]float64, n)
	transpose(columns, a.block(1))
	for j := range scales {
		column := columns.row(j)
		scales[j] = unitScale(vec.Norm(nil, column))
		vec.Scale(nil, column, scales[j], column)
	}
	// The cap keeps a tall matrix of condition 1e12 at full rank.
	tolerance := epsilon * float64(min(4*max(m, n), 500+min(m, n)))
	f, err := factorQR(ctx, p, columns, tolerance)
	if err != nil {
		return nil, 0, err
	}
	rank = len(f.diagonal)

	c, rhsScale := make([]float64, m), unitScale(vec.MaxAbs(p, b))
	vec.Scale(p, c, rhsScale, b)
	for k := range rank {
		f.reflectVector(k, c)
	}
	y := f.basicSolution(c)
	if 0 < rank && rank < n {
		// Rounding spoils the fit by about ε‖y‖.
		limit := max(1e5*vec.Norm(p, c), 100*vec.Norm(p, y))
		y, err = shortestWeighted(ctx, p, f, c, columnWeights(f, scales))
		if err == nil && !(vec.Norm(p, y) <= limit) {
			y, err = shortestWeighted(ctx, p, f, c, slices.Repeat([]float64{1}, n))
		}
		if err != nil {
			return nil, 0, err
		}
	}
	x = make([]float64, n)
	for j, original := range f.order {
		if y[j] != 0 {
			x[original] = y[j] * (scales[original] / rhsScale)
		}
	}
	return x, rank, nil
}

// columnWeights returns the sizes that the pivoted columns had before scaling,
// relative to the largest and kept clear of underflow.
func columnWeights(f *pivotedQR, scales []float64) []float64 {
	weights, smallest := make([]float64, len(scales)), slices.Min(scales)
	for j, original := range f.order {
		weights[j] = max(smallest/scales[original], 0x1p-400)
	}
	return weights
}

// shortestWeighted returns the y with R y = c that minimises ‖y ./ weights‖. It
// factors (R·diag(weights))ᵀ with the heavy rows first, which is stable however
// the weights differ (Cox and Higham, 1998).
func shortestWeighted(ctx context.Context, p *pool.Pool, f *pivotedQR, c, weights []float64) ([]float64, error) {
	rank, n := len(f.diagonal), len(weights)
	heaviest := make([]int, n)
	for j := range heaviest {
		heaviest[j] = j
	}
	slices.SortStableFunc(heaviest, func(i, j int) int { return cmp.Compare(weights[j], weights[i]) })
	r := newBlock(rank, n, 1)
	for at, j := range heaviest {
		for i, v := range f.columns.row(j)[:min(j, rank)] {
			r.row(i)[at] = v * weights[j]
		}
		if j < rank {
			r.row(j)[at] = f.diagonal[j] * weights[j]
		}
	}
	second, err := factorQR(ctx, p, r, 0)
	if err != nil {
		return nil, err
	}
	y := make([]float64, n)
	for at, u := range second.shortestSolution(c) {
		y[heaviest[at]] = u * weights[heaviest[at]]
	}
	return y, nil
}
