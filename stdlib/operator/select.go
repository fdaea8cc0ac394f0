package operator

import (
	"math"
	"sync"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Select returns the operator with out[i] = in[source[i]], or 0 where that index
// is negative. An element may be taken many times.
func Select(p *pool.Pool, in array.Type, outShape []int, source []int32) *stdlib.Operator {
	return selection(p, in, outShape, func() []int32 { return source })
}

// selection is Select with a table that is made at first use.
func selection(p *pool.Pool, in array.Type, outShape []int, table func() []int32) *stdlib.Operator {
	source := sync.OnceValue(table)
	mostCopies := sync.OnceValue(func() int32 {
		copies, most := make([]int32, in.Size()), int32(0)
		for _, j := range source() {
			if j >= 0 {
				copies[j]++
				most = max(most, copies[j])
			}
		}
		return most
	})
	return &stdlib.Operator{
		Name: "select", In: in, Out: in.WithShape(outShape...),
		Apply: func(dst, src []float64) {
			pool.For(p, len(source()), pool.Grain, copying{dst, src, source(), in.Complex}, copying.gather)
		},
		Adjoint: func(dst, src []float64) {
			vec.Fill(p, dst, 0)
			workers := p
			if mostCopies() > 1 {
				workers = nil // threads would add to the same element
			}
			pool.For(workers, len(source()), pool.Grain, copying{dst, src, source(), in.Complex}, copying.scatter)
		},
		Norm:   func() float64 { return math.Sqrt(float64(mostCopies())) },
		Traits: stdlib.Traits{Source: source},
	}
}

type copying struct {
	dst, src  []float64
	source    []int32
	isComplex bool
}

func (o copying) gather(lo, hi int) {
	if o.isComplex {
		gather(array.AsComplex(o.dst)[lo:hi], array.AsComplex(o.src), o.source[lo:hi])
	} else {
		gather(o.dst[lo:hi], o.src, o.source[lo:hi])
	}
}

func (o copying) scatter(lo, hi int) {
	if o.isComplex {
		scatter(array.AsComplex(o.dst), array.AsComplex(o.src)[lo:hi], o.source[lo:hi])
	} else {
		scatter(o.dst, o.src[lo:hi], o.source[lo:hi])
	}
}

func gather[T float64 | complex128](dst, src []T, source []int32) {
	for i, j := range source {
		if j >= 0 {
			dst[i] = src[j]
		} else {
			dst[i] = 0
		}
	}
}

func scatter[T float64 | complex128](dst, src []T, source []int32) {
	for i, j := range source {
		if j >= 0 {
			dst[j] += src[i]
		}
	}
}

// remap returns the selection that takes position i of each axis from position
// from(axis, i) of the operand, or makes it 0 if that is negative.
func remap(p *pool.Pool, in array.Type, outShape []int, from func(axis, i int) int) *stdlib.Operator {
	return selection(p, in, outShape, func() []int32 { return sourceTable(outShape, strides(in.Shape), from) })
}

// sourceTable returns, for each index of shape, Σ steps[axis]·from(axis, i), or
// −1 where any from is negative.
func sourceTable(shape, steps []int, from func(axis, i int) int) []int32 {
	table := []int32{0}
	for axis, n := range shape {
		offsets := make([]int32, n)
		for i := range offsets {
			offsets[i] = -1
			if j := from(axis, i); j >= 0 {
				offsets[i] = int32(j * steps[axis])
			}
		}
		longer := make([]int32, 0, len(table)*n)
		for _, base := range table {
			for _, offset := range offsets {
				if base < 0 || offset < 0 {
					longer = append(longer, -1)
				} else {
					longer = append(longer, base+offset)
				}
			}
		}
		table = longer
	}
	return table
}

// strides returns the distance in elements between neighbours on each axis.
func strides(shape []int) []int {
	steps := make([]int, len(shape))
	for axis := range steps {
		steps[axis] = array.Real(shape[axis+1:]...).Size()
	}
	return steps
}
