package certify

import (
	"context"
	"slices"

	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/vec"
)

// spreader is a term, such as total variation, that can cancel any residual but
// for a few directions: a transform inverts its KᵀK, and its multiplier can be
// scaled back into its domain. The other free or smooth terms take those few directions.
type spreader struct {
	term   int
	invert func(dst, r []float64) // (KᵀK)⁺
	// kernel spans the directions. Changing the multipliers by changes[k], which is
	// nil for a term that can't take it, adds pulls[k] to the residual.
	kernel, pulls [][]float64
	changes       [][][]float64
	cholesky      *linalg.Cholesky // of ⟨kernel[j], pulls[k]⟩
}

// findSpreader returns a spreader among d's terms, or nil. A norm is preferred, as a
// smooth term pays dearly for the weak directions of its operator.
func findSpreader(ctx context.Context, d *dual, w []float64) *spreader {
	for _, norms := range []bool{true, false} {
		for i, t := range d.terms {
			if !d.free(t) || d.scalable(t.F) != norms || t.K.Explicit() || t.K.Out().Len() < d.Type.Len()-fewUncovered {
				continue
			}
			// Differences have a kernel, and a blur only weak directions.
			maps, s := []*linear.Map{t.K}, &spreader{term: i}
			for _, basis := range []*linear.Basis{d.Fourier(maps), d.Cosine(maps)} {
				if basis != nil && s.invertIn(basis, t.K) && (norms || len(s.kernel) > 0) && s.cover(ctx, d, w) {
					return s
				}
				*s = spreader{term: i}
			}
		}
	}
	return nil
}

// invertIn sets invert and kernel, and reports whether the kernel is small.
func (s *spreader) invertIn(basis *linear.Basis, k *linear.Map) bool {
	symbol := k.Symbol(basis)
	if len(symbol) <= 1 {
		return false
	}
	inverse, null := make([]float64, len(symbol)), make([]float64, len(symbol))
	least := 1e-14 * slices.Max(symbol)
	for i, v := range symbol {
		if v > least {
			inverse[i] = 1 / v
		} else {
			null[i] = 1
		}
	}
	_, n := k.Dims()
	count := int(vec.Sum(nil, null)) * n / len(symbol)
	if count > 2*fewUncovered {
		return false
	}
	filter := basis.Filter()
	packed, project := filter.RealSymbol(inverse), filter.RealSymbol(null)
	s.invert = func(dst, r []float64) { filter.Apply(dst, r, packed) }
	for seed := range uint64(count) {
		v := linear.Noise(n, seed)
		filter.Apply(v, v, project)
		s.kernel = append(s.kernel, v)
	}
	return true
}

// cover finds the changes, and reports whether they reach the whole kernel.
func (s *spreader) cover(ctx context.Context, d *dual, w []float64) bool {
	gram := linalg.NewMatrix(len(s.kernel), len(s.kernel))
	for k, v := range s.kernel {
		changes, pull := make([][]float64, len(d.terms)), make([]float64, len(v))
		for i, t := range d.terms {
			if i == s.term || !d.free(t) && !t.F.Smooth {
				continue
			}
			change := make([]float64, len(d.y[i]))
			if t.K.Apply(change, v); vec.Norm(d.Pool, change) > 1e-8*t.K.RoughNorm()*vec.Norm(d.Pool, v) {
				vec.Scale(d.Pool, change, w[i], change)
				t.K.Adjoint(d.pulled, change)
				vec.AddScaled(d.Pool, pull, pull, t.Weight, d.pulled)
				changes[i] = change
			}
		}
		s.changes, s.pulls = append(s.changes, changes), append(s.pulls, pull)
		for j, u := range s.kernel {
			gram.Data[j*gram.Cols+k] = vec.Dot(d.Pool, u, pull)
		}
	}
	s.cholesky = linalg.NewCholesky(gram.Rows)
	return s.cholesky.Factor(ctx, nil, gram) == nil
}

// spreadRounds is the number of times that the multiplier is clipped to its domain
// and balanced again. Each lowers the peaks, for which all must be scaled back.
const spreadRounds = 2

// spread cancels d's residual. scratch has room for any multiplier.
func (s *spreader) spread(d *dual, scratch []float64) {
	var amounts [2 * fewUncovered]float64
	for k, v := range s.kernel {
		amounts[k] = -vec.Dot(d.Pool, v, d.residual)
	}
	s.cholesky.Solve(amounts[:len(s.kernel)], amounts[:len(s.kernel)])
	for k, changes := range s.changes {
		vec.AddScaled(d.Pool, d.residual, d.residual, amounts[k], s.pulls[k])
		for i, change := range changes {
			if change != nil {
				vec.AddScaled(d.Pool, d.y[i], d.y[i], amounts[k], change)
			}
		}
	}
	t, y := d.terms[s.term], d.y[s.term]
	change := scratch[:len(y)]
	shift := func() { // y has moved by change
		t.K.Adjoint(d.pulled, change)
		vec.AddScaled(d.Pool, d.residual, d.residual, t.Weight, d.pulled)
	}
	for round := range spreadRounds {
		if round > 0 && t.F.ProjectDual != nil {
			vec.Copy(d.Pool, change, y)
			t.F.ProjectDual(y)
			vec.Sub(d.Pool, change, y, change)
			shift()
		}
		s.invert(d.pulled, d.residual)
		vec.Scale(d.Pool, d.pulled, -1/t.Weight, d.pulled)
		t.K.Apply(change, d.pulled)
		vec.Add(d.Pool, y, y, change)
		shift()
	}
}
