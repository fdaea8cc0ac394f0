// Package fft computes Fourier and cosine transforms of any shape.
//
// Arrays are row-major, complex ones as (re, im) pairs. The axes to transform
// are listed in increasing order, and nil means all. A plan serves one
// goroutine. It never changes src, and dst may be src if both have one type.
package fft

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
)

// GoodLength returns the smallest fast length that is at least n.
func GoodLength(n int) int {
	for n = max(n, 1); ; n++ {
		m := n
		for _, p := range []int{2, 3, 5} {
			for m%p == 0 {
				m /= p
			}
		}
		if m == 1 {
			return n
		}
	}
}

type axis struct {
	n, inner int
	plan     *fourier.CmplxFFT
	line     []complex128
}

func newAxes(shape, axes []int, stretch int) (list []axis) {
	for a, n := range shape {
		if axes == nil || slices.Contains(axes, a) {
			list = append(list, axis{n, array.Real(shape[a+1:]...).Size(), fourier.NewCmplxFFT(n * stretch), make([]complex128, n*stretch)})
		}
	}
	return list
}

// Complex is a plan for the unitary DFT of complex data.
type Complex struct{ axes []axis }

// NewComplex plans the transform along the given axes.
func NewComplex(_ *pool.Pool, shape, axes []int) *Complex { return &Complex{newAxes(shape, axes, 1)} }

// Forward sets dst to the transform of src.
func (c *Complex) Forward(dst, src []float64) { c.run(dst, src, (*fourier.CmplxFFT).Coefficients) }

// Inverse undoes Forward.
func (c *Complex) Inverse(dst, src []float64) { c.run(dst, src, (*fourier.CmplxFFT).Sequence) }

func (c *Complex) run(dst, src []float64, f func(*fourier.CmplxFFT, []complex128, []complex128) []complex128) {
	copy(dst, src)
	z := array.AsComplex(dst)
	for _, a := range c.axes {
		scale := complex(1/math.Sqrt(float64(a.n)), 0)
		for l := range len(z) / a.n {
			at := l/a.inner*a.inner*a.n + l%a.inner
			for j := range a.n {
				a.line[j] = z[at+j*a.inner] * scale
			}
			for j, v := range f(a.plan, a.line, a.line) {
				z[at+j*a.inner] = v
			}
		}
	}
}

// Real is a plan for the unitary DFT of real data, with NumPy's half spectrum.
type Real struct {
	rest, last      *Complex
	n, inner, outer int
	full, half      []float64
}

// NewReal plans the transform along the given axes.
func NewReal(p *pool.Pool, shape, axes []int) *Real {
	if axes == nil {
		for a := range shape {
			axes = append(axes, a)
		}
	}
	size := array.Real(shape...).Size()
	r := &Real{rest: &Complex{}, last: &Complex{}, n: 1, inner: 1, outer: size, full: make([]float64, 2*size)}
	if k := len(axes) - 1; k >= 0 {
		a, half := axes[k], slices.Clone(shape)
		half[a] = shape[a]/2 + 1
		r.rest, r.last = NewComplex(p, half, axes[:k]), NewComplex(p, shape, axes[k:])
		r.n, r.inner, r.outer = shape[a], array.Real(shape[a+1:]...).Size(), array.Real(shape[:a]...).Size()
	}
	r.half = make([]float64, r.SpectrumLen())
	return r
}

// SpectrumLen returns the number of float64 values in the half spectrum.
func (r *Real) SpectrumLen() int { return 2 * r.outer * (r.n/2 + 1) * r.inner }

// Forward sets spectrum to the half spectrum of src.
func (r *Real) Forward(spectrum, src []float64) {
	for i, v := range src {
		r.full[2*i], r.full[2*i+1] = v, 0
	}
	r.last.Forward(r.full, r.full)
	h := 2 * (r.n/2 + 1) * r.inner
	for o := range r.outer {
		copy(spectrum[o*h:(o+1)*h], r.full[2*o*r.n*r.inner:])
	}
	r.rest.Forward(spectrum, spectrum)
}

// Inverse undoes Forward.
func (r *Real) Inverse(dst, spectrum []float64) {
	r.rest.Inverse(r.half, spectrum)
	full, half := array.AsComplex(r.full), array.AsComplex(r.half)
	for i := range full {
		o, k := i/r.inner/r.n, i/r.inner%r.n
		full[i] = half[(o*(r.n/2+1)+min(k, r.n-k))*r.inner+i%r.inner]
		if k > r.n/2 {
			full[i] = cmplx.Conj(full[i])
		}
	}
	r.last.Inverse(r.full, r.full)
	for i, v := range full {
		dst[i] = real(v)
	}
}

// Cosine is a plan for the orthonormal DCT-II of real data.
type Cosine struct{ axes []axis }

// NewCosine plans the transform along the given axes.
func NewCosine(_ *pool.Pool, shape, axes []int) *Cosine { return &Cosine{newAxes(shape, axes, 4)} }

// Forward sets dst to the transform of src.
func (c *Cosine) Forward(dst, src []float64) { c.run(dst, src, false) }

// Inverse undoes Forward.
func (c *Cosine) Inverse(dst, src []float64) { c.run(dst, src, true) }

func (c *Cosine) run(dst, src []float64, inverse bool) {
	copy(dst, src)
	for _, a := range c.axes {
		scale := math.Sqrt(2 / float64(a.n))
		for l := range len(dst) / a.n {
			x := dst[l/a.inner*a.inner*a.n+l%a.inner:]
			clear(a.line)
			if inverse {
				x[0] /= math.Sqrt2
				for j := range a.n {
					a.line[j] = complex(x[j*a.inner], 0)
				}
				a.plan.Coefficients(a.line, a.line)
				for j := range a.n {
					x[j*a.inner] = scale * real(a.line[2*j+1])
				}
				continue
			}
			for j := range a.n {
				a.line[2*j+1] = complex(x[j*a.inner], 0)
			}
			a.plan.Coefficients(a.line, a.line)
			for j := range a.n {
				x[j*a.inner] = scale * real(a.line[j])
			}
			x[0] /= math.Sqrt2
		}
	}
}

// Filter is a plan for operators that a transform makes diagonal.
type Filter struct {
	periodic    *Complex
	cosine      *Cosine
	complexData bool
	work        []float64
}

// Symbol is the diagonal of such an operator.
type Symbol struct{ values []complex128 }

// NewFilter plans periodic filters.
func NewFilter(p *pool.Pool, shape, axes []int, complexData bool) *Filter {
	return &Filter{periodic: NewComplex(p, shape, axes), complexData: complexData, work: make([]float64, 2*array.Real(shape...).Size())}
}

// NewCosineFilter plans filters in the DCT-II basis.
func NewCosineFilter(p *pool.Pool, shape, axes []int) *Filter {
	return &Filter{cosine: NewCosine(p, shape, axes)}
}

// RealSymbol packs one value per element, in natural frequency order.
func (f *Filter) RealSymbol(full []float64) *Symbol {
	s := &Symbol{make([]complex128, len(full))}
	f.SetRealSymbol(s, full)
	return s
}

// ComplexSymbol is RealSymbol for (re, im) pairs.
func (f *Filter) ComplexSymbol(fullPairs []float64) *Symbol {
	return &Symbol{slices.Clone(array.AsComplex(fullPairs))}
}

// SetRealSymbol refills s.
func (f *Filter) SetRealSymbol(s *Symbol, full []float64) {
	for i, v := range full {
		s.values[i] = complex(v, 0)
	}
}

// Apply sets dst to F⁻¹ diag(s) F src.
func (f *Filter) Apply(dst, src []float64, s *Symbol) { f.apply(dst, src, s, 1) }

// ApplyAdjoint is Apply with the conjugate of s.
func (f *Filter) ApplyAdjoint(dst, src []float64, s *Symbol) { f.apply(dst, src, s, -1) }

func (f *Filter) apply(dst, src []float64, s *Symbol, sign float64) {
	if f.cosine != nil {
		f.cosine.Forward(dst, src)
		for i, v := range s.values {
			dst[i] *= real(v)
		}
		f.cosine.Inverse(dst, dst)
		return
	}
	z := array.AsComplex(f.work)
	if f.complexData {
		copy(f.work, src)
	} else {
		for i, v := range src {
			z[i] = complex(v, 0)
		}
	}
	f.periodic.Forward(f.work, f.work)
	for i, v := range s.values {
		z[i] *= complex(real(v), sign*imag(v))
	}
	f.periodic.Inverse(f.work, f.work)
	if f.complexData {
		copy(dst, f.work)
		return
	}
	for i, v := range z {
		dst[i] = real(v)
	}
}
