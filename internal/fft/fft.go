// Package fft computes Fourier and cosine transforms of any shape, and applies
// the operators that they make diagonal.
//
// Arrays are row-major, complex ones as (re, im) pairs. The axes to transform
// are listed in increasing order, and nil means all; the others are batches.
//
// A plan serves one goroutine and allocates only on its first calls. It never
// changes src, dst may be src if both have one type, and results do not depend
// on the number of threads. A slice that is too short is a bug in the caller,
// and panics.
//
// Real lines are transformed in pairs, so rounding errors are relative to the
// whole array, and a NaN can spread from one batch to another.
package fft

import (
	"fmt"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
)

// linesAlong returns the lines along each of the axes. Lines of one element are
// left out, unless they are the last and keepLast is set, or there are no others.
func linesAlong(shape, axes []int, keepLast bool) []lines {
	var list []lines
	for a, n := range shape {
		if axes != nil && !slices.Contains(axes, a) {
			continue
		}
		if last := len(list) - 1; last >= 0 && list[last].n == 1 {
			list = list[:last]
		}
		if n > 1 || keepLast {
			list = append(list, lines{array.Real(shape[:a]...).Size(), n, array.Real(shape[a+1:]...).Size()})
		}
	}
	if len(list) == 0 {
		return []lines{{1, 1, array.Real(shape...).Size()}}
	}
	return list
}

// chain is a transform along several axes. The last axis goes first, since it
// is the one that a real transform halves; the rest work on its output.
type chain struct {
	kind                   kind
	stages                 []stage
	signalLen, spectrumLen int
	work                   buffer
}

// rest returns the kind of the stages after the first.
func (k kind) rest() kind {
	if k == realFourier {
		return complexFourier
	}
	return k
}

// lengths returns the numbers of float64 values before and after a stage.
func (l lines) lengths(kind kind) (signal, spectrum int) {
	from, to := kind.signal(l.n), kind.spectrum(l.n)
	return l.outer * l.inner * from.count * from.width, l.outer * l.inner * to.count * to.width
}

// after returns l as it is once the stage along a later axis has run.
func (l lines) after(kind kind, later lines) lines {
	l.inner = l.inner / later.n * kind.spectrum(later.n).count
	return l
}

func (m machine) newChain(kind kind, shape, axes []int) chain {
	c := chain{kind: kind}
	if slices.Contains(shape, 0) {
		return c
	}
	list := linesAlong(shape, axes, kind == realFourier)
	last := list[len(list)-1]
	c.signalLen, c.spectrumLen = last.lengths(kind)
	c.stages, c.work.size = []stage{m.newStage(kind, last)}, c.spectrumLen
	for _, l := range list[:len(list)-1] {
		c.stages = append(c.stages, m.newStage(kind.rest(), l.after(kind, last)))
	}
	return c
}

// exactly guards the assembly kernels, which trust the planned lengths.
func exactly(x []float64, n int) []float64 {
	if len(x) < n {
		panic(fmt.Sprintf("fft: got %d values for a plan of %d", len(x), n))
	}
	return x[:n]
}

func forwardAll(stages []stage, dst, src []float64) {
	for _, s := range stages {
		s.forward(dst, src)
		src = dst
	}
}

// inverseAll undoes forwardAll, keeping the partial results in work.
func inverseAll(stages []stage, dst, work, src []float64) {
	for i, s := range slices.Backward(stages) {
		if i == 0 {
			work = dst
		}
		s.inverse(work, src)
		src = work
	}
}

func (c *chain) forward(dst, src []float64) {
	forwardAll(c.stages, exactly(dst, c.spectrumLen), exactly(src, c.signalLen))
}

func (c *chain) inverse(dst, src []float64) {
	dst = exactly(dst, c.signalLen)
	work := dst
	if c.kind == realFourier && len(c.stages) > 1 {
		work = c.work.get()
	}
	inverseAll(c.stages, dst, work, exactly(src, c.spectrumLen))
}

// Complex is a plan for the unitary DFT of complex data.
type Complex struct{ chain }

// NewComplex plans the transform along the given axes. A nil pool is serial.
func NewComplex(p *pool.Pool, shape, axes []int) *Complex {
	return newMachine(p).newComplex(shape, axes)
}

func (m machine) newComplex(shape, axes []int) *Complex {
	return &Complex{m.newChain(complexFourier, shape, axes)}
}

// Forward sets dst to the transform of src, with NumPy's sign and order.
func (c *Complex) Forward(dst, src []float64) { c.forward(dst, src) }

// Inverse undoes Forward.
func (c *Complex) Inverse(dst, src []float64) { c.inverse(dst, src) }

// Real is a plan for the unitary DFT of real data. As in numpy.fft.rfftn, the
// spectrum keeps frequencies 0 to n/2 of the last transformed axis.
type Real struct{ chain }

// NewReal plans the transform along the given axes. A nil pool is serial.
func NewReal(p *pool.Pool, shape, axes []int) *Real {
	return &Real{newMachine(p).newChain(realFourier, shape, axes)}
}

// SpectrumLen returns the number of float64 values in the half spectrum.
func (r *Real) SpectrumLen() int { return r.spectrumLen }

// Forward sets spectrum to the half spectrum of src.
func (r *Real) Forward(spectrum, src []float64) { r.forward(spectrum, src) }

// Inverse undoes Forward. Like numpy.fft.irfftn, it ignores any part of the
// spectrum that no real array has.
func (r *Real) Inverse(dst, spectrum []float64) { r.inverse(dst, spectrum) }

// Cosine is a plan for the orthonormal DCT-II of real data.
type Cosine struct{ chain }

// NewCosine plans the transform along the given axes. A nil pool is serial.
func NewCosine(p *pool.Pool, shape, axes []int) *Cosine {
	return &Cosine{newMachine(p).newChain(cosine, shape, axes)}
}

// Forward sets dst to the transform of src.
func (c *Cosine) Forward(dst, src []float64) { c.forward(dst, src) }

// Inverse undoes Forward.
func (c *Cosine) Inverse(dst, src []float64) { c.inverse(dst, src) }
