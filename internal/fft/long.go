package fft

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
)

// shortestLong is the length from which a lone line is folded into a matrix, so
// that it fills the lanes by itself.
const shortestLong = 256

func (m machine) newLongStage(kind kind, l lines) stage {
	if l.outer*l.inner > 1 {
		return &lineByLine{
			lines: l, line: m.newLongStage(kind, lines{1, l.n, 1}),
			signal: newLineBuffer(kind.signal(l.n)), spectrum: newLineBuffer(kind.spectrum(l.n)),
		}
	}
	if kind == cosine {
		return newLongCosine(m, l.n)
	}
	if n1, ok := m.fold(l.n); ok {
		return newFourStep(m, kind, n1, l.n/n1)
	}
	return newLongChirp(m, kind, l.n)
}

// fold returns the number of rows of the best matrix of n elements: one near a
// square, with fast sides and whole groups of columns if there is one.
func (m machine) fold(n int) (rows int, ok bool) {
	least := math.Inf(1)
	for d := lanes; d*d <= n; d++ {
		if n%d != 0 {
			continue
		}
		for _, n1 := range []int{d, n / d} {
			n2 := n / n1
			cost := m.sideCost(n1, n2) + m.sideCost(n2, n1) + math.Log(float64(n/d)/float64(d))/8
			if cost < least {
				rows, least = n1, cost
			}
		}
	}
	return rows, rows > 0
}

// sideCost estimates the sweeps over the data to transform count lines of n.
func (m machine) sideCost(n, count int) float64 {
	const moving, chirping = 2, 14
	sweeps := chirping
	if radices, ok := m.kernels.factorize(n); ok {
		sweeps = len(radices)
	}
	return float64((moving+sweeps)*ceilDiv(count, slot)*slot) / float64(count)
}

// newFoldedPass starts the DFT of a line seen as an n1×n2 matrix: it transforms
// the columns and multiplies element (k1, j2) by exp(−2πi·k1·j2/n). Transforming
// the rows then leaves frequency k1 + n1·k2 at (k1, k2) (Bailey, 1990).
func (m machine) newFoldedPass(kind kind, n1, n2 int) *pass {
	p := m.newPass(kind, lines{1, n1, n2}, false)
	t, perBlock := p.transform, kind.halves()*lanes
	p.twiddles = aligned(p.groups * t.spectrumSlots * slot)
	steps := make([]complex128, perBlock)
	for k1 := range kind.spectrum(n1).count {
		for lane := range steps {
			steps[lane] = root(k1*lane, n1*n2)
		}
		for block := range p.groups {
			first := root(k1*block*perBlock, n1*n2)
			for half := range kind.halves() {
				v := p.twiddles[block*t.spectrumSlots*slot+t.spectrumAt(k1, half):]
				for l, step := range steps[half*lanes:][:lanes] {
					v[l], v[lanes+l] = real(first*step), imag(first*step)
				}
			}
		}
	}
	return p
}

// fourStep is the Fourier stage for one long line of composite length.
type fourStep struct {
	columns, rows *pass
	matrix        buffer
	// For real data, the frequencies k1 + n1·k2 with k1 ≤ n1/2, k1 varying fastest.
	kept buffer
}

func newFourStep(m machine, kind kind, n1, n2 int) *fourStep {
	height := kind.spectrum(n1).count
	rows, d := m.newBarePass(complexFourier, lines{height, n2, 1}, true), complexFourier.signal(n2)
	rows.signal = rows.naturalLayout(d, rows.transform.signalAt)
	rows.spectrum = newColumnLayout(m.kernels, height, 1, d, rows.transform.spectrumAt)
	return &fourStep{m.newFoldedPass(kind, n1, n2), rows, buffer{size: 2 * height * n2}, buffer{size: 2 * height * n2}}
}

func (s *fourStep) forward(dst, src []float64) {
	s.columns.forward(s.matrix.get(), src)
	if s.columns.transform.kind == complexFourier {
		s.rows.forward(dst, s.matrix.get())
		return
	}
	s.rows.forward(s.kept.get(), s.matrix.get())
	n1, n2, height := s.columns.n, s.rows.n, s.rows.outer
	spectrum, kept := array.AsComplex(dst), array.AsComplex(s.kept.get())
	for k2 := 0; k2*n1 < len(spectrum); k2++ {
		run, mirror := spectrum[k2*n1:min((k2+1)*n1, len(spectrum))], kept[(n2-1-k2)*height:]
		for k1 := copy(run, kept[k2*height:][:height]); k1 < len(run); k1++ {
			run[k1] = cmplx.Conj(mirror[n1-k1])
		}
	}
}

func (s *fourStep) inverse(dst, src []float64) {
	if s.columns.transform.kind == realFourier {
		n1, n2, height := s.columns.n, s.rows.n, s.rows.outer
		spectrum, kept := array.AsComplex(src), array.AsComplex(s.kept.get())
		for k2 := range n2 {
			for k1 := range height {
				kept[k2*height+k1] = extended(spectrum, k1+n1*k2, n1*n2)
			}
		}
		src = s.kept.get()
	}
	s.rows.inverse(s.matrix.get(), src)
	s.columns.inverse(dst, s.matrix.get())
}

// extended returns frequency k of n, from a whole spectrum or a Hermitian half.
func extended(spectrum []complex128, k, n int) complex128 {
	if k < len(spectrum) {
		return spectrum[k]
	}
	return cmplx.Conj(spectrum[n-k])
}

// longCosine is the DCT of one long line, by the formula at transform.pairUp.
type longCosine struct {
	fourier          stage
	shifts           []complex128
	signal, spectrum buffer
}

func newLongCosine(m machine, n int) *longCosine {
	s := &longCosine{m.newLongStage(realFourier, lines{1, n, 1}), make([]complex128, n/2+1), buffer{size: n}, buffer{size: 2 * (n/2 + 1)}}
	for k := range s.shifts {
		s.shifts[k] = root(k, 4*n) * math.Sqrt2
	}
	return s
}

func (s *longCosine) forward(dst, src []float64) {
	n, line, z := len(src), s.signal.get(), array.AsComplex(s.spectrum.get())
	line[n/2] = src[n-1] // the middle of an odd line
	for j := range n / 2 {
		line[j], line[n-1-j] = src[2*j], src[2*j+1]
	}
	s.fourier.forward(s.spectrum.get(), line)
	dst[0] = real(z[0])
	for k := 1; k < len(z); k++ {
		c := z[k] * s.shifts[k]
		dst[n-k], dst[k] = -imag(c), real(c)
	}
}

func (s *longCosine) inverse(dst, src []float64) {
	n, line, z := len(src), s.signal.get(), array.AsComplex(s.spectrum.get())
	z[0] = complex(src[0], 0)
	for k := 1; k < len(z); k++ {
		z[k] = complex(src[k]/2, -src[n-k]/2) * cmplx.Conj(s.shifts[k])
	}
	s.fourier.inverse(line, s.spectrum.get())
	dst[n-1] = line[n/2]
	for j := range n / 2 {
		dst[2*j], dst[2*j+1] = line[j], line[n-1-j]
	}
}

// lineByLine applies the stage for one line to each of a few.
type lineByLine struct {
	lines
	line             stage
	signal, spectrum lineBuffer
}

type lineBuffer struct {
	domain
	buffer
}

func newLineBuffer(d domain) lineBuffer { return lineBuffer{d, buffer{size: d.count * d.width}} }

func (s *lineByLine) forward(dst, src []float64) {
	s.each(stage.forward, dst, src, &s.spectrum, &s.signal)
}
func (s *lineByLine) inverse(dst, src []float64) {
	s.each(stage.inverse, dst, src, &s.signal, &s.spectrum)
}

func (s *lineByLine) each(apply func(stage, []float64, []float64), dst, src []float64, out, in *lineBuffer) {
	for o := range s.outer {
		to, from := dst[o*s.inner*out.size:], src[o*s.inner*in.size:]
		if s.inner == 1 {
			apply(s.line, to[:out.size], from[:in.size])
			continue
		}
		for i := range s.inner {
			in.copyLine(in.get(), 1, from[i*in.width:], s.inner)
			apply(s.line, out.get(), in.get())
			out.copyLine(to[i*out.width:], s.inner, out.get(), 1)
		}
	}
}

// copyLine copies a line between arrays whose strides are given in elements.
func (d domain) copyLine(dst []float64, dstStride int, src []float64, srcStride int) {
	for part := range d.width {
		for j := range d.count {
			dst[j*dstStride*d.width+part] = src[j*srcStride*d.width+part]
		}
	}
}
