package fft

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
)

// Bluestein's algorithm writes a DFT of any length n as a convolution, which is
// done at a fast length m: X = c · (conj c ∗ (c · x)), with cⱼ = exp(−πij²/n).

// chirps returns c, and conj c wrapped around a circle of m points.
func chirps(n int) (chirp, wrapped []complex128) {
	// Both ends of the wrapped chirp are equal, so they may share a point.
	m := GoodLength(2*n - 2)
	chirp, wrapped = make([]complex128, n), make([]complex128, m)
	for j, square := 0, 0; j < n; j, square = j+1, (square+2*j+1)%(2*n) {
		chirp[j] = root(square, 2*n)
		wrapped[j], wrapped[(m-j)%m] = cmplx.Conj(chirp[j]), cmplx.Conj(chirp[j])
	}
	return chirp, wrapped
}

// chirpDFT transforms the first n slots of a block of m, in natural order.
type chirpDFT struct {
	padded        *radixDFT
	chirp, symbol []float64
}

func newChirpDFT(k *kernels, n int) *chirpDFT {
	chirp, wrapped := chirps(n)
	m := len(wrapped)
	radices, _ := k.factorize(m)
	padded := newRadixDFT(k, m, radices)
	return &chirpDFT{padded, array.AsPairs(chirp), padded.symbolOf(wrapped)}
}

func (d *chirpDFT) signalSlot(j int) int   { return j }
func (d *chirpDFT) spectrumSlot(k int) int { return k }

func (d *chirpDFT) transform(x []float64, dir direction, q prefetchQueue) {
	times, line := d.padded.timesScalar, x[:len(d.chirp)*lanes]
	if dir == inverse {
		times = d.padded.timesScalarConj
	}
	times(line, d.chirp)
	clear(x[len(line):])
	d.padded.filter(x, product{times, d.symbol, 2}, q)
	times(line, d.chirp)
}

// filter leaves out the two chirps around the product, which cancel.
func (d *chirpDFT) filter(x []float64, p product, q prefetchQueue) {
	k, line := d.padded.kernels, x[:len(d.chirp)*lanes]
	k.timesScalar(line, d.chirp)
	clear(x[len(line):])
	d.padded.filter(x, product{k.timesScalar, d.symbol, 2}, q)
	p.apply(line)
	clear(x[len(line):])
	d.padded.filter(x, product{k.timesScalarConj, d.symbol, 2}, q)
	k.timesScalarConj(line, d.chirp)
}

// longChirp is the Fourier stage for one long line without useful factors.
type longChirp struct {
	kind   kind
	chirp  []complex128
	filter *Filter
	symbol *Symbol
	work   buffer
}

func newLongChirp(m machine, kind kind, n int) *longChirp {
	chirp, wrapped := chirps(n)
	shape, pairs := []int{len(wrapped)}, array.AsPairs(wrapped)
	m.newComplex(shape, nil).Forward(pairs, pairs)
	scale := math.Sqrt(float64(len(wrapped)) / float64(n))
	for i := range pairs {
		pairs[i] *= scale
	}
	f := m.newFilter(complexFourier, shape, nil)
	return &longChirp{kind, chirp, f, f.ComplexSymbol(pairs), buffer{size: len(pairs)}}
}

func (s *longChirp) forward(dst, src []float64) {
	z := array.AsComplex(s.work.get())
	if s.kind == realFourier {
		for j, c := range s.chirp {
			z[j] = complex(real(c)*src[j], imag(c)*src[j])
		}
	} else {
		for j, v := range array.AsComplex(src) {
			z[j] = v * s.chirp[j]
		}
	}
	clear(z[len(s.chirp):])
	s.filter.Apply(s.work.data, s.work.data, s.symbol)
	spectrum := array.AsComplex(dst)
	for k := range spectrum {
		spectrum[k] = z[k] * s.chirp[k]
	}
}

func (s *longChirp) inverse(dst, src []float64) {
	z, spectrum := array.AsComplex(s.work.get()), array.AsComplex(src)
	for k, c := range s.chirp {
		z[k] = extended(spectrum, k, len(s.chirp)) * cmplx.Conj(c)
	}
	clear(z[len(s.chirp):])
	s.filter.ApplyAdjoint(s.work.data, s.work.data, s.symbol)
	for j, c := range s.chirp {
		if v := z[j] * cmplx.Conj(c); s.kind == realFourier {
			dst[j] = real(v)
		} else {
			dst[2*j], dst[2*j+1] = real(v), imag(v)
		}
	}
}
