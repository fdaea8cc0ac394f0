package operator

import (
	"math/cmplx"
	"sync"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// Transpose returns U ↦ Uᴴ for a matrix, and the conjugate of a vector or scalar.
func Transpose(p *pool.Pool, in array.Type) *stdlib.Operator {
	if in.Rank() < 2 {
		return Conjugate(p, in)
	}
	rows, cols := in.Shape[0], in.Shape[1]
	op := &stdlib.Operator{
		In: in, Out: in.WithShape(cols, rows), Norm: bound(1),
		Apply:   func(dst, src []float64) { transpose(p, dst, src, rows, cols, in.Complex) },
		Adjoint: func(dst, src []float64) { transpose(p, dst, src, cols, rows, in.Complex) },
	}
	if !in.Complex {
		op.Source = sync.OnceValue(func() []int32 {
			return sourceTable(op.Out.Shape, []int{1, cols}, func(_, i int) int { return i })
		})
	}
	return named(op, "transpose")
}

// transpose stores the conjugate transpose of the rows×cols matrix src.
func transpose(p *pool.Pool, dst, src []float64, rows, cols int, isComplex bool) {
	if !isComplex {
		linalg.Transpose(p, asMatrix(dst, cols, rows), asMatrix(src, rows, cols))
		return
	}
	const tile = 16
	to, from := array.AsComplex(dst), array.AsComplex(src)
	for top := 0; top < rows; top += tile {
		for c := range cols {
			for r := top; r < min(top+tile, rows); r++ {
				to[c*rows+r] = cmplx.Conj(from[r*cols+c])
			}
		}
	}
}
