package linear_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/stdlib"
)

func tabulate(rows, cols int, entry func(i, j int) float64) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, a)
	return a
}

func random(r *rand.Rand, rows, cols int) *mat.Dense {
	return tabulate(rows, cols, func(int, int) float64 { return r.NormFloat64() })
}

// stencil has taps[k] in column i+k of row i, wrapping round.
func stencil(rows, cols int, taps ...float64) *mat.Dense {
	return tabulate(rows, cols, func(i, j int) float64 {
		if k := (j - i + cols) % cols; k < len(taps) {
			return taps[k]
		}
		return 0
	})
}

func diagonal(d ...float64) *mat.Dense { return mat.DenseCopyOf(mat.NewDiagDense(len(d), d)) }

func product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// nudged returns a with 1e-8 added to one entry.
func nudged(a *mat.Dense, i, j int) *mat.Dense {
	b := mat.DenseCopyOf(a)
	b.Set(i, j, b.At(i, j)+1e-8)
	return b
}

func multiplier(a mat.Matrix) func(dst, x []float64) {
	return func(dst, x []float64) { copy(dst, product(a, mat.NewVecDense(len(x), x)).RawMatrix().Data) }
}

// opaque returns an operator that multiplies by a, and tells nothing of itself.
func opaque(a *mat.Dense) *stdlib.Operator {
	rows, cols := a.Dims()
	return &stdlib.Operator{In: array.Real(cols), Out: array.Real(rows), Apply: multiplier(a), Adjoint: multiplier(a.T())}
}

func mapOf(a *mat.Dense) *linear.Map {
	op := opaque(a)
	return linear.Identity(nil, op.In).Then(op)
}

// matrixOf tabulates multiply, which must overwrite all of dst.
func matrixOf(rows, cols int, multiply func(dst, x []float64)) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	for j := range cols {
		unit, column := make([]float64, cols), make([]float64, rows)
		unit[j] = 1
		floats.AddConst(math.NaN(), column)
		multiply(column, unit)
		a.SetCol(j, column)
	}
	return a
}

func wantMatrix(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	var difference mat.Dense
	difference.Sub(got, want)
	if miss := mat.Norm(&difference, 2); !(miss <= 1e-12*mat.Norm(want, 2)) {
		t.Errorf("%s is off by %g in %g", what, miss, mat.Norm(want, 2))
	}
}
