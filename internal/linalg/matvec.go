package linalg

import (
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// MulVec sets dst = A x.
func MulVec(p *pool.Pool, dst []float64, a Matrix, x []float64) {
	if a.Rows*a.Cols < 64*smallProduct || !mulFewColumns(p, dst, a, x) {
		mulVec(p, dst, a.block(1), x)
	}
}

// mulFewColumns reads only the columns whose x is not zero, if they are few.
func mulFewColumns(p *pool.Pool, dst []float64, a Matrix, x []float64) bool {
	type operands struct {
		a      Matrix
		dst, x []float64
		used   [512]int32
		count  int
	}
	o := operands{a: a, dst: dst, x: x}
	for j, v := range x[:a.Cols] {
		if v != 0 {
			if o.count == min(len(o.used), a.Cols/24) {
				return false
			}
			o.used[o.count] = int32(j)
			o.count++
		}
	}
	pool.For(p, a.Rows, rowGrain(8*o.count+1), o, func(o operands, lo, hi int) {
		for i := lo; i < hi; i++ {
			row, sum := o.a.Data[i*o.a.Cols:], 0.0
			for _, j := range o.used[:o.count] {
				sum += row[j] * o.x[j]
			}
			o.dst[i] = sum
		}
	})
	return true
}

// MulTransVec sets dst = Aᵀx. It does not read the rows whose x is zero.
func MulTransVec(p *pool.Pool, dst []float64, a Matrix, x []float64) {
	mulAdjointVec(p, dst, a.block(1), x)
}

// MulVecComplex sets dst = A x, all (re, im) pairs. A.Cols counts pairs.
func MulVecComplex(p *pool.Pool, dst []float64, a Matrix, x []float64) {
	mulVec(p, dst, a.block(2), x)
}

// MulAdjointVecComplex sets dst = Aᴴx, all (re, im) pairs. A.Cols counts pairs.
func MulAdjointVecComplex(p *pool.Pool, dst []float64, a Matrix, x []float64) {
	mulAdjointVec(p, dst, a.block(2), x)
}

// smallProduct is the size of matrix below which a product stays on one thread.
const smallProduct = 4 * pool.Grain

type vectorProduct struct {
	a      block
	dst, x []float64
	band   int
}

func mulVec(p *pool.Pool, dst []float64, a block, x []float64) {
	if a.rows*a.cols < smallProduct {
		a.mulVec(dst, x)
		return
	}
	pool.For(p, a.rows, rowGrain(a.cols), vectorProduct{a: a, dst: dst, x: x}, func(o vectorProduct, lo, hi int) {
		rows := o.a.rowRange(lo, hi)
		rows.mulVec(o.dst[lo*rows.width:], o.x)
	})
}

// mulAdjointVec divides the work by the shape alone, never by the number of
// threads, which fixes the order of each sum.
func mulAdjointVec(p *pool.Pool, dst []float64, a block, x []float64) {
	const (
		leastColumns = 512 // a thread reads at least a page of each row
		leastRows    = 64  // so that adding up the bands costs little
		mostBands    = 32
	)
	dst = dst[:a.cols]
	clear(dst)
	switch {
	case a.rows*a.cols < smallProduct:
		a.addAdjointVec(dst, x)
	case a.cols >= 2*leastColumns && a.cols >= a.rows:
		pool.For(p, a.cols, leastColumns, vectorProduct{a: a, dst: dst, x: x}, func(o vectorProduct, lo, hi int) {
			columns := o.a.sub(0, lo, o.a.rows, hi-lo)
			columns.addAdjointVec(o.dst[lo:], o.x)
		})
	default:
		band := max(leastRows, rowGrain(a.cols), roundUp(a.rows/mostBands, 8))
		bands, stride := (a.rows+band-1)/band, roundUp(a.cols, 16)
		s := borrowScratch()
		sums := s.floats(bands * stride)
		pool.For(p, bands, 1, vectorProduct{a, sums, x, band}, func(o vectorProduct, lo, hi int) {
			for i := lo; i < hi; i++ {
				rows := o.a.rowRange(i*o.band, min((i+1)*o.band, o.a.rows))
				sum := o.dst[i*roundUp(rows.cols, 16):][:rows.cols]
				clear(sum)
				rows.addAdjointVec(sum, o.x[i*o.band*rows.width:])
			}
		})
		for i := range bands {
			vec.Add(nil, dst, dst, sums[i*stride:])
		}
		s.release()
	}
}
