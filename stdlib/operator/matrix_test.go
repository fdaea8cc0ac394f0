package operator

import (
	"math/cmplx"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
)

// naiveProduct returns A u for a vector or matrix u.
func naiveProduct(a, u *array.Array) *array.Array {
	return tabulate(u.WithShape(with(u.Shape, 0, a.Shape[0])...), func(index []int) (sum complex128) {
		for j := range a.Shape[1] {
			sum += at(a, index[0], j) * at(u, with(index, 0, j)...)
		}
		return sum
	})
}

// thinned returns a sparse matrix that holds some of the elements of a.
func thinned(a *array.Array) *array.Array {
	var entries []array.Entry
	for _, index := range indices(a.Shape) {
		if z := at(a, index...); real(z) > 0 {
			entries = append(entries, array.Entry{Row: index[0], Col: index[1], Re: real(z), Im: imag(z)})
		}
	}
	return array.NewSparse(a.Type, entries)
}

func TestMatrixProducts(t *testing.T) {
	p := workers(t)
	for _, matrix := range bothFields([]int{1, 1}, []int{3, 5}, []int{6, 1}, []int{21, 18}) {
		rows, cols := matrix.Shape[0], matrix.Shape[1]
		for _, a := range []*array.Array{random(matrix, 7), thinned(random(matrix, 7))} {
			dense := a.Dense()
			checkClose(t, "AdjointMatrix", AdjointMatrix(a).Dense(), tabulate(a.WithShape(cols, rows), func(i []int) complex128 {
				return cmplx.Conj(at(dense, i[1], i[0]))
			}))
			for _, in := range bothFields([]int{cols}, []int{cols, 1}, []int{cols, 17}) {
				if a.Complex && !in.Complex {
					continue
				}
				op, u := Matrix(p, in, a), random(in, 1)
				checkClose(t, "Matrix", applied(op, u), naiveProduct(dense, u))
				checkContract(t, op)
				checkContract(t, AdjointOf(op))
			}
			for _, in := range bothFields([]int{rows}, []int{1, rows}, []int{4, rows}) {
				if a.Complex && !in.Complex {
					continue
				}
				last := in.Rank() - 1
				checkOperator(t, RightMatrix(p, in, a), in.WithShape(with(in.Shape, last, cols)...), func(u *array.Array, i []int) (sum complex128) {
					for j := range rows {
						sum += at(u, with(i, last, j)...) * at(dense, j, i[last])
					}
					return sum
				})
			}
		}
	}
}

func TestTranspose(t *testing.T) {
	for _, in := range bothFields(nil, []int{3}, []int{1, 4}, []int{35, 19}) {
		reversed := func(index []int) []int {
			index = slices.Clone(index)
			slices.Reverse(index)
			return index
		}
		checkOperator(t, Transpose(nil, in), in.WithShape(reversed(in.Shape)...), func(u *array.Array, i []int) complex128 {
			return cmplx.Conj(at(u, reversed(i)...))
		})
	}
}
