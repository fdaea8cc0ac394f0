package linear_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/stdlib"
)

const unknowns = 7

func scaling(_ array.Type, d []float64) *stdlib.Operator {
	op := opaque(diagonal(d...))
	op.Diagonal = d
	return op
}

// compose returns a random map with the given number of rows, and its matrix.
func compose(r *rand.Rand, rows, depth int) (*linear.Map, *mat.Dense) {
	if depth == 0 {
		offset := r.IntN(unknowns - rows + 1)
		return linear.Block(nil, unknowns, offset, array.Real(rows)), stencil(rows, unknowns, append(make([]float64, offset), 1)...)
	}
	m, a := compose(r, rows, depth-1)
	switch kind := r.IntN(6); kind {
	case 0:
		factor := []float64{-1, 0.5, -3}[r.IntN(3)]
		m.RoughNorm() // which must not be carried over
		a.Scale(factor, a)
		return m.Scaled(factor), a
	case 1:
		other, b := compose(r, rows, r.IntN(depth))
		a.Add(a, b)
		return linear.Sum(m, other), a
	case 2:
		d := random(r, 1, rows).RawRowView(0)
		return m.Then(scaling(m.Out(), d)), product(diagonal(d...), a)
	case 3:
		d := random(r, 1, unknowns).RawRowView(0)
		return m.After(d, scaling), product(a, diagonal(d...))
	default:
		between := 1 + r.IntN(unknowns)
		m, a = compose(r, between, depth-1)
		b := random(r, rows, between)
		op := opaque(b)
		if kind == 4 {
			op.Matrix = &array.Array{Type: array.Real(rows, between), Data: b.RawMatrix().Data}
		}
		return m.Then(op), product(b, a)
	}
}

func TestCompositionsMatchTheirMatrices(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 1))
			m, a := compose(r, 1+r.IntN(unknowns), r.IntN(5))
			rows, cols := m.Dims()
			gram := product(a.T(), a)

			dense, err := m.Dense(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			wantMatrix(t, "Dense", mat.NewDense(rows, cols, dense.Data), a)
			if dense, err = m.DenseGram(t.Context()); err != nil {
				t.Fatal(err)
			}
			wantMatrix(t, "DenseGram", mat.NewDense(cols, cols, dense.Data), gram)
			wantMatrix(t, "Apply", matrixOf(rows, cols, m.Apply), a)
			wantMatrix(t, "Adjoint", matrixOf(cols, rows, m.Adjoint), a.T())
			wantMatrix(t, "Transposed", matrixOf(cols, rows, m.Transposed().Apply), a.T())
			wantMatrix(t, "Gram", matrixOf(cols, cols, m.Gram), gram)

			var svd mat.SVD
			svd.Factorize(a, mat.SVDNone)
			if got, want := m.RoughNorm(), svd.Values(nil)[0]; got < want/4 || got > 1.001*want {
				t.Errorf("RoughNorm is %g, and the norm %g", got, want)
			}
		})
	}
}

func TestSquaresFollowTheUnits(t *testing.T) {
	a := random(rand.New(rand.NewPCG(1, 1)), 4, 4)
	units := diagonal(1e-6, 1, 1e3, 1e9)
	byColumn, byRow := product(a, units), product(units, a)
	columns, rows := mapOf(byColumn).ColumnSquares(), mapOf(byRow).RowSquares()
	for i := range 4 {
		for _, ratio := range []float64{math.Sqrt(columns[i]) / mat.Norm(byColumn.ColView(i), 2), math.Sqrt(rows[i]) / mat.Norm(byRow.RowView(i), 2)} {
			if !(0.5 < ratio && ratio < 2) {
				t.Errorf("a norm at index %d is off by a factor %g", i, ratio)
			}
		}
	}
}
