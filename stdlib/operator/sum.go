package operator

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Total returns u ↦ Σ u, a scalar that is complex if u is.
func Total(p *pool.Pool, in array.Type) *stdlib.Operator {
	op := &stdlib.Operator{
		In: in, Out: in.WithShape(), Norm: bound(math.Sqrt(float64(in.Size()))),
		Apply:   func(dst, src []float64) { dst[0] = vec.Sum(p, src) },
		Adjoint: func(dst, src []float64) { vec.Fill(p, dst, src[0]) },
	}
	if in.Complex {
		op.Apply = func(dst, src []float64) { dst[0], dst[1] = sumPart(p, src, 0), sumPart(p, src, 1) }
		op.Adjoint = func(dst, src []float64) { fillPairs(dst, src[0], src[1]) }
	}
	return named(op, "sum")
}

// sumPart adds up the real (0) or imaginary (1) parts of pairs.
func sumPart(p *pool.Pool, pairs []float64, part int) float64 {
	return pool.Sum(p, len(pairs)/2, pool.Grain, parts{pairs: pairs, part: part}, func(o parts, lo, hi int) float64 {
		sum := 0.0
		for i := lo; i < hi; i++ {
			sum += o.pairs[2*i+o.part]
		}
		return sum
	})
}

func fillPairs(pairs []float64, re, im float64) {
	z := array.AsComplex(pairs)
	for i := range z {
		z[i] = complex(re, im)
	}
}
