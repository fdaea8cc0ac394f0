package linalg

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
)

type sparseProduct struct {
	a      *array.CSR
	dst, x []float64
}

// sparseGrain is the number of average rows that are worth a thread.
func sparseGrain(a *array.CSR) int {
	return rowGrain(2 + 2*len(a.Val)/max(a.Rows, 1))
}

// SparseMulVec sets dst = A x.
func SparseMulVec(p *pool.Pool, dst []float64, a *array.CSR, x []float64) {
	pool.For(p, a.Rows, sparseGrain(a), sparseProduct{a, dst, x}, func(o sparseProduct, lo, hi int) {
		ends, dst, x := o.a.RowStart[lo+1:hi+1], o.dst[lo:hi], o.x
		col := o.a.Col
		val := o.a.Val[:len(col)]
		k := o.a.RowStart[lo]
		for i, end := range ends {
			var even, odd float64
			for ; k+1 < end; k += 2 {
				even += val[k] * x[col[k]]
				odd += val[k+1] * x[col[k+1]]
			}
			if k < end {
				even += val[k] * x[col[k]]
				k++
			}
			dst[i] = even + odd
		}
	})
}

// SparseMulTransVec sets dst = Aᵀx on one thread, without a transposed copy.
func SparseMulTransVec(dst []float64, a *array.CSR, x []float64) {
	clear(dst)
	for i, v := range x[:a.Rows] {
		cols := a.Col[a.RowStart[i]:a.RowStart[i+1]]
		values := a.Val[a.RowStart[i]:][:len(cols)]
		for k, j := range cols {
			dst[j] += v * values[k]
		}
	}
}

// SparseMulVecComplex sets dst = A x, all (re, im) pairs.
func SparseMulVecComplex(p *pool.Pool, dst []float64, a *array.CSR, x []float64) {
	pool.For(p, a.Rows, sparseGrain(a), sparseProduct{a, dst, x}, func(o sparseProduct, lo, hi int) {
		dst, val, x := array.AsComplex(o.dst), array.AsComplex(o.a.Val), array.AsComplex(o.x)
		for i := lo; i < hi; i++ {
			start, end := o.a.RowStart[i], o.a.RowStart[i+1]
			var sum complex128
			for k, j := range o.a.Col[start:end] {
				sum += val[start+k] * x[j]
			}
			dst[i] = sum
		}
	})
}

// Adjoint returns the conjugate transpose of A.
func Adjoint(a *array.CSR, isComplex bool) *array.CSR {
	t := &array.CSR{
		Rows: a.Cols, Cols: a.Rows,
		RowStart: make([]int, a.Cols+1),
		Col:      make([]int32, len(a.Col)),
		Val:      make([]float64, len(a.Val)),
	}
	for _, j := range a.Col {
		t.RowStart[j+1]++
	}
	for j := range a.Cols {
		t.RowStart[j+1] += t.RowStart[j]
	}
	next := slices.Clone(t.RowStart)
	for i := range a.Rows {
		for k := a.RowStart[i]; k < a.RowStart[i+1]; k++ {
			to := next[a.Col[k]]
			next[a.Col[k]]++
			t.Col[to] = int32(i)
			if isComplex {
				t.Val[2*to], t.Val[2*to+1] = a.Val[2*k], -a.Val[2*k+1]
			} else {
				t.Val[to] = a.Val[k]
			}
		}
	}
	return t
}

// SparseGram returns AᵀA for a real A, a row at a time (Gustavson, 1978).
func SparseGram(a *array.CSR) *array.CSR {
	t := Adjoint(a, false)
	g := &array.CSR{Rows: a.Cols, Cols: a.Cols, RowStart: make([]int, a.Cols+1)}
	sums, seen := make([]float64, a.Cols), make([]bool, a.Cols)
	for i := range g.Rows {
		for k := t.RowStart[i]; k < t.RowStart[i+1]; k++ {
			row := t.Col[k]
			for l := a.RowStart[row]; l < a.RowStart[row+1]; l++ {
				j := a.Col[l]
				if !seen[j] {
					seen[j] = true
					g.Col = append(g.Col, j)
				}
				sums[j] += t.Val[k] * a.Val[l]
			}
		}
		touched := g.Col[g.RowStart[i]:]
		slices.Sort(touched)
		for _, j := range touched {
			g.Val = append(g.Val, sums[j])
			sums[j], seen[j] = 0, false
		}
		g.RowStart[i+1] = len(g.Col)
	}
	return g
}
