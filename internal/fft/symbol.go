package fft

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
)

// Symbol is the diagonal of a filter, packed in the order of use. It serves any
// Filter that was planned with the same shape, axes and kind of data.
type Symbol struct {
	values []float64
	width  int // 1 if real, 2 if complex
}

// RealSymbol packs full, which has a value for each element of the whole shape,
// in natural frequency order. For a periodic filter of real data it must be
// Hermitian: s[−k] = conj s[k].
func (f *Filter) RealSymbol(full []float64) *Symbol {
	s := new(Symbol)
	f.pack(s, full, 1)
	return s
}

// ComplexSymbol is RealSymbol for (re, im) pairs. It is for periodic filters only.
func (f *Filter) ComplexSymbol(fullPairs []float64) *Symbol {
	if f.kind == cosine {
		panic("fft: a cosine filter takes real symbols only")
	}
	s := new(Symbol)
	f.pack(s, fullPairs, 2)
	return s
}

// SetRealSymbol refills s, without allocating.
func (f *Filter) SetRealSymbol(s *Symbol, full []float64) { f.pack(s, full, 1) }

// factorsPerSlot returns the number of packed values that multiply a slot.
func (f *Filter) factorsPerSlot(width int) int {
	if f.kind == cosine {
		return slot
	}
	return width * lanes
}

func (s *Symbol) resize(n, width int) {
	if cap(s.values) < n {
		s.values = aligned(n)
	}
	s.values, s.width = s.values[:n], width
}

func (f *Filter) pack(s *Symbol, full []float64, width int) {
	full = exactly(full, f.size*width)
	p := f.core
	if p == nil {
		elements := f.work.size / f.kind.spectrum(1).width
		s.resize(elements*width, width)
		for e := range elements {
			from := f.source(e) * width
			for part := range width {
				s.values[e*width+part] = full[from+part]
			}
		}
		return
	}
	blocks, perBlock := p.groups*p.depth, p.transform.kind.halves()*lanes
	if f.origins == nil {
		f.origins = make([]int, blocks*perBlock)
		for i := range f.origins {
			outer, inner := p.line(i/perBlock, i%perBlock)
			f.origins[i] = f.source(outer*p.n*p.inner + inner)
		}
	}
	blockLen := p.transform.spectrumSlots * f.factorsPerSlot(width)
	s.resize(blocks*blockLen, width)
	pool.For(f.pool, blocks, ceilDiv(pool.Grain, blockLen), packing{f, s, full}, packing.do)
}

type packing struct {
	filter *Filter
	symbol *Symbol
	full   []float64
}

// do packs the blocks lo to hi, reading the full symbol roughly in order.
func (o packing) do(lo, hi int) {
	f, t, width := o.filter, o.filter.core.transform, o.symbol.width
	perSlot, halves, scale := f.factorsPerSlot(width), t.kind.halves(), 1/float64(t.n)
	const together = 16
	for ; lo < hi; lo += together {
		for k := range t.kind.spectrum(t.n).count {
			for half := range halves {
				at := t.spectrumAt(k, half) * perSlot / slot
				for block := lo; block < min(lo+together, hi); block++ {
					origins := (*[lanes]int)(f.origins[(block*halves+half)*lanes:])
					for part := range width {
						v := (*[lanes]float64)(o.symbol.values[block*t.spectrumSlots*perSlot+at+part*lanes:])
						from := o.full[k*f.stride*width+part:]
						for l, origin := range origins {
							v[l] = scale * from[origin*width]
						}
					}
				}
			}
		}
	}
}

// product returns the multiplication by s for the core.
func (f *Filter) product(s *Symbol, conjugate bool) product {
	p := product{f.kernels.timesComplex, s.values, f.factorsPerSlot(s.width)}
	switch {
	case f.kind == cosine:
		p.kernel = f.kernels.timesParts
	case s.width == 1:
		p.kernel = f.kernels.timesReal
	case conjugate:
		p.kernel = f.kernels.timesComplexConj
	}
	return p
}

// multiply is the multiplication by s for a filter without a core.
func (f *Filter) multiply(spectrum []float64, s *Symbol, conjugate bool) {
	z, sign := array.AsComplex(spectrum), 1.0
	if conjugate {
		sign = -1
	}
	switch {
	case f.kind == cosine:
		for i, v := range s.values {
			spectrum[i] *= v
		}
	case s.width == 1:
		for i, v := range s.values {
			z[i] = complex(real(z[i])*v, imag(z[i])*v)
		}
	default:
		for i, v := range array.AsComplex(s.values) {
			z[i] *= complex(real(v), sign*imag(v))
		}
	}
}
