package elementwise

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// MatrixProduct returns U @ V, without conjugation. Each operand is a matrix or
// a vector, their inner sizes agree, and both are real or both complex.
func MatrixProduct(p *pool.Pool, left, right array.Type) *stdlib.Mapping {
	inner := right.Shape[0]
	rows, cols := left.Size()/inner, right.Size()/inner
	multiply := linalg.Mul
	if left.Complex {
		multiply = mulComplex
	}
	matrix := func(rows, cols int, data []float64) linalg.Matrix {
		return linalg.Matrix{Rows: rows, Cols: cols, Data: data}
	}
	return &stdlib.Mapping{
		Name: "matrix_product", Key: "matrix_product", Smooth: true,
		SquaresWhenEqual: !left.Complex && left.Rank() == 1 && right.Rank() == 1,
		In:               []array.Type{left, right},
		Out:              left.WithShape(slices.Concat(left.Shape[:left.Rank()-1], right.Shape[1:])...),
		Apply: func(dst []float64, in [][]float64) {
			multiply(p, matrix(rows, cols, dst), matrix(rows, inner, in[0]), matrix(inner, cols, in[1]), false, false)
		},
		Pullback: func(dst []float64, k int, cotangent []float64, in [][]float64) {
			if c := matrix(rows, cols, cotangent); k == 0 {
				multiply(p, matrix(rows, inner, dst), c, matrix(inner, cols, in[1]), false, true) // C Vᴴ
			} else {
				multiply(p, matrix(inner, cols, dst), matrix(rows, inner, in[0]), c, true, false) // Uᴴ C
			}
		},
	}
}

// mulComplex is linalg.Mul for complex matrices, with adjoints for transposes.
func mulComplex(_ *pool.Pool, c, a, b linalg.Matrix, adjointA, adjointB bool) {
	opA, opB, inner := blas.NoTrans, blas.NoTrans, a.Cols
	if adjointA {
		opA, inner = blas.ConjTrans, a.Rows
	}
	if adjointB {
		opB = blas.ConjTrans
	}
	gonum.Implementation{}.Zgemm(opA, opB, c.Rows, c.Cols, inner,
		1, array.AsComplex(a.Data), a.Cols, array.AsComplex(b.Data), b.Cols, 0, array.AsComplex(c.Data), c.Cols)
}
