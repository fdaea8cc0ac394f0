package operator

import (
	"math"
	"slices"
	"sync"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/fft"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// withSignal returns k ↦ conv(k, u), for a k that is complex if and only if u is.
func (cv convolution) withSignal(u []float64) *stdlib.Operator {
	op := deferred(cv.in.WithShape(cv.kernel...), cv.in, func() *stdlib.Operator {
		s := newSpectra(cv)
		s.load(signalSide, u)
		channels := array.Real(cv.in.Shape[len(cv.kernel):]...).Size()
		return &stdlib.Operator{
			Apply: func(dst, k []float64) {
				s.load(kernelSide, k)
				s.product(dst)
			},
			Adjoint: func(dst, src []float64) { s.pullback(dst, kernelSide, src) },
			Norm:    bound(largestModulus(s.of[signalSide], true) * s.gain * math.Sqrt(float64(channels)) * roundedUp),
		}
	})
	op.Name = "conv"
	if cv.edge == wrapped && slices.Equal(cv.kernel, cv.in.Shape[:len(cv.kernel)]) {
		op.Fourier = cv.axes()
	}
	return op
}

// bilinear returns (k, u) ↦ conv(k, u), under the rule of withSignal.
func (cv convolution) bilinear() *stdlib.Mapping {
	plan := sync.OnceValue(func() *spectra { return newSpectra(cv) })
	return &stdlib.Mapping{
		Name: "conv", Key: "conv " + string(cv.edge), Smooth: true,
		In: []array.Type{cv.in.WithShape(cv.kernel...), cv.in}, Out: cv.in,
		Apply: func(dst []float64, in [][]float64) {
			plan().load(kernelSide, in[kernelSide])
			plan().load(signalSide, in[signalSide])
			plan().product(dst)
		},
		Pullback: func(dst []float64, side int, cotangent []float64, in [][]float64) {
			plan().load(1-side, in[1-side])
			plan().pullback(dst, side, cotangent)
		},
	}
}

// The arguments of a convolution, in order.
const (
	kernelSide = iota
	signalSide
)

// spectra holds the transforms of both arguments of a convolution.
type spectra struct {
	pool         *pool.Pool
	plan         transform
	gain         float64
	embed        [2]*stdlib.Operator
	crop         *stdlib.Operator
	of           [2][]float64
	work, onGrid []float64
}

func newSpectra(cv convolution) *spectra {
	grid := cv.in.WithShape(cv.grid()...)
	s := &spectra{
		pool: cv.pool, gain: cv.gain(), crop: cv.cropping(), onGrid: make([]float64, grid.Len()),
		embed: [2]*stdlib.Operator{cv.placement(grid.Complex), cv.extension()},
	}
	length := grid.Len()
	if grid.Complex {
		s.plan = fft.NewComplex(cv.pool, grid.Shape, cv.axes())
	} else {
		half := fft.NewReal(cv.pool, grid.Shape, cv.axes())
		s.plan, length = half, half.SpectrumLen()
	}
	s.of, s.work = [2][]float64{make([]float64, length), make([]float64, length)}, make([]float64, length)
	return s
}

func (s *spectra) load(side int, values []float64) {
	s.embed[side].Apply(s.onGrid, values)
	s.plan.Forward(s.of[side], s.onGrid)
}

// product stores the convolution of the loaded arguments.
func (s *spectra) product(dst []float64) {
	vec.MulComplex(s.pool, s.work, s.of[kernelSide], s.of[signalSide])
	s.finish(dst, s.crop.Apply)
}

// pullback stores the adjoint with respect to one side, the other being loaded.
func (s *spectra) pullback(dst []float64, side int, cotangent []float64) {
	s.crop.Adjoint(s.onGrid, cotangent)
	s.plan.Forward(s.work, s.onGrid)
	vec.MulConj(s.pool, s.work, s.of[1-side], s.work)
	s.finish(dst, s.embed[side].Adjoint)
}

func (s *spectra) finish(dst []float64, fromGrid func(dst, src []float64)) {
	s.plan.Inverse(s.onGrid, s.work)
	fromGrid(dst, s.onGrid)
	vec.Scale(s.pool, dst, s.gain, dst)
}
