package linalg

import (
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// ScaledGram sets G[i][j] = ⟨scale .* vᵢ, scale .* vⱼ⟩, exactly symmetric, for
// vectors that need not be adjacent in memory.
func ScaledGram(p *pool.Pool, g Matrix, vectors [][]float64, scale []float64) {
	type operands struct {
		slab    block
		vectors [][]float64
		scale   []float64
		from    int
	}
	memory := borrowScratch()
	defer memory.release()
	const stride = slabDepth + 8 // not a power of two, so that rows spread over the cache
	data := memory.floats(len(vectors) * stride)
	for from := 0; from < len(scale); from += slabDepth {
		slab := block{data, len(vectors), min(slabDepth, len(scale)-from), stride, 1}
		pool.For(p, slab.rows, rowGrain(slab.cols), operands{slab, vectors, scale, from}, func(o operands, lo, hi int) {
			for i := lo; i < hi; i++ {
				vec.Mul(nil, o.slab.row(i), o.scale[o.from:], o.vectors[i][o.from:])
			}
		})
		rows := factor{slab, false}
		product{c: g.block(1), a: rows, b: rows, alpha: 1, overwrite: from == 0, upper: true}.run(p)
	}
	mirror(p, g.block(1))
}

// Resize makes room for the factor of an n×n matrix, in the same storage if it fits.
func (c *Cholesky) Resize(n int) {
	stride := roundUp(n, 4)
	if n > cap(c.inverse) {
		*c = *NewCholesky(n + n/8)
	}
	c.u, c.inverse = block{c.u.data[:n*stride], n, n, stride, 1}, c.inverse[:n]
}
