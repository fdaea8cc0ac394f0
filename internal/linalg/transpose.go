package linalg

import "github.com/prox/prox/internal/pool"

// transposeSide is the side of the squares that are transposed within the cache.
const transposeSide = 32

// Transpose sets dst = Aᵀ. Only the Data of dst is used.
func Transpose(p *pool.Pool, dst, a Matrix) {
	dst.Rows, dst.Cols = a.Cols, a.Rows
	grain := roundUp(rowGrain(a.Rows), transposeSide)
	pool.For(p, a.Cols, grain, [2]block{dst.block(1), a.block(1)}, func(o [2]block, lo, hi int) {
		transpose(o[0].rowRange(lo, hi), o[1].sub(0, lo, o[1].rows, hi-lo))
	})
}

func transpose(dst, a block) {
	for j := 0; j < a.cols; j += transposeSide {
		for i := 0; i < a.rows; i += transposeSide {
			rows, cols := min(transposeSide, a.rows-i), min(transposeSide, a.cols-j)
			transposeInto(dst.data[j*dst.stride+i:], dst.stride, a.sub(i, j, rows, cols))
		}
	}
}

// transposeInto writes Aᵀ, which must not be empty, with rows stride apart.
func transposeInto(dst []float64, stride int, a block) {
	dst, src := dst[:(a.cols-1)*stride+a.rows], a.extent()
	rows, cols := a.rows&^3, a.cols&^3
	transposeQuads(dst, stride, src, a.stride, rows, cols)
	if cols < a.cols {
		transposeQuadsGo(dst[cols*stride:], stride, src[cols:], a.stride, rows, a.cols-cols)
	}
	if rows < a.rows {
		transposeQuadsGo(dst[rows:], stride, src[rows*a.stride:], a.stride, a.rows-rows, a.cols)
	}
}

// mirror copies the upper triangle of a square block to the lower.
func mirror(p *pool.Pool, g block) {
	pool.For(p, g.rows, 4*transposeSide, g, func(g block, lo, hi int) {
		for top := lo; top < hi; top += transposeSide {
			rows := min(transposeSide, hi-top)
			transpose(g.sub(top, 0, rows, top), g.sub(0, top, top, rows))
			for i := top; i < top+rows; i++ {
				for j := top; j < i; j++ {
					g.data[i*g.stride+j] = g.data[j*g.stride+i]
				}
			}
		}
	})
}
