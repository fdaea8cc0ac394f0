package operator

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// shortRow is the length below which a plain loop beats a call of a vector kernel.
const shortRow = 16

// grainFor returns how many items of the given cost are worth a thread.
func grainFor(cost int) int { return max(1, pool.Grain/max(cost, 1)) }

// addScaled adds a·x to dst.
func addScaled(dst []float64, a float64, x []float64) {
	if len(dst) >= shortRow {
		vec.AddScaled(nil, dst, dst, a, x[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] += a * x[i]
	}
}

// addScaledComplex is addScaled for (re, im) pairs.
func addScaledComplex(dst []float64, a complex128, x []float64) {
	sum, z := array.AsComplex(dst), array.AsComplex(x)
	for i := range sum {
		sum[i] += a * z[i]
	}
}

// lines describes an axis of a flat array: outer blocks, each of n slices of
// stride values.
type lines struct{ outer, n, stride int }

func along(t array.Type, axis int) lines {
	return lines{array.Real(t.Shape[:axis]...).Size(), t.Shape[axis], t.WithShape(t.Shape[axis+1:]...).Len()}
}

// block is the number of values in a block.
func (l lines) block() int { return l.n * l.stride }

// allAxes returns 0, 1, … rank−1.
func allAxes(rank int) []int {
	axes := make([]int, rank)
	for i := range axes {
		axes[i] = i
	}
	return axes
}

// eachBlock returns the pass that runs body on each block, whose result and
// operand have the given lengths.
func (l lines) eachBlock(p *pool.Pool, dstLen, srcLen int, body func(dst, src []float64)) func(dst, src []float64) {
	run := func(o [2][]float64, lo, hi int) {
		for b := lo; b < hi; b++ {
			body(o[0][b*dstLen:][:dstLen], o[1][b*srcLen:][:srcLen])
		}
	}
	return func(dst, src []float64) { pool.For(p, l.outer, grainFor(l.block()), [2][]float64{dst, src}, run) }
}

// copyCorner fills part from the leading corner of whole, or writes it back.
func copyCorner(part, whole []float64, partShape, wholeShape []int, back bool) {
	partStep, wholeStep := len(part)/partShape[0], len(whole)/wholeShape[0]
	switch {
	case partStep < wholeStep:
		for i := range partShape[0] {
			copyCorner(part[i*partStep:][:partStep], whole[i*wholeStep:][:wholeStep], partShape[1:], wholeShape[1:], back)
		}
	case back:
		copy(whole, part)
	default:
		copy(part, whole)
	}
}
