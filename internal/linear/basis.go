package linear

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/fft"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Basis is a Fourier or cosine transform of x, in which some Gram operators are
// diagonal. Their diagonals, the symbols, have Size values.
type Basis struct {
	Cosine bool
	pool   *pool.Pool
	t      array.Type
	axes   []int
	filter *fft.Filter
}

// NewBasis returns the transform of arrays of type t along axes.
func NewBasis(p *pool.Pool, t array.Type, axes []int, cosine bool) *Basis {
	if cosine && t.Complex {
		t = array.Real(append(slices.Clone(t.Shape), 2)...)
	}
	return &Basis{Cosine: cosine, pool: p, t: t, axes: axes}
}

// ProposeBasis returns the basis that the operators in maps suggest, or nil.
// isComplex says whether x is complex, and axesOf reads an operator's suggestion.
func ProposeBasis(maps []*Map, isComplex, cosine bool, axesOf func(op *stdlib.Operator) []int) *Basis {
	var t array.Type
	var axes []int
	for _, m := range maps {
		m.Operators(func(op *stdlib.Operator) {
			in := array.Type{Shape: op.In.Shape, Complex: isComplex}
			if proposed := axesOf(op); len(proposed) > 0 && in.Len() == m.cols && (axes == nil || in.Equal(t)) {
				t, axes = in, append(axes, proposed...)
			}
		})
	}
	if axes == nil {
		return nil
	}
	slices.Sort(axes)
	return NewBasis(maps[0].pool, t, slices.Compact(axes), cosine)
}

// Size returns the length of a symbol.
func (b *Basis) Size() int { return b.t.Size() }

// Filter returns the plan that applies symbols.
func (b *Basis) Filter() *fft.Filter {
	switch {
	case b.filter != nil:
	case b.Cosine:
		b.filter = fft.NewCosineFilter(b.pool, b.t.Shape, b.axes)
	default:
		b.filter = fft.NewFilter(b.pool, b.t.Shape, b.axes, b.t.Complex)
	}
	return b.filter
}

// spectrum is a map's symbol in one basis, and whether it is exact.
type spectrum struct {
	symbol        []float64
	tested, exact bool
}

func (m *Map) spectrumIn(b *Basis) *spectrum {
	key := fmt.Sprint(b.Cosine, b.t, b.axes)
	if m.spectra == nil {
		m.spectra = map[string]*spectrum{}
	}
	if m.spectra[key] == nil {
		if _, block := m.AsBlock(); block && len(m.Diagonal()) == 1 {
			m.spectra[key] = &spectrum{m.Diagonal(), true, true}
		} else {
			m.spectra[key] = &spectrum{symbol: m.measureSymbol(b)}
		}
	}
	return m.spectra[key]
}

// Symbol returns the diagonal of KᵀK in the basis, as one value or Size of them,
// or nil if it is not diagonal there.
func (m *Map) Symbol(b *Basis) []float64 {
	// An operator that proposes only the other kind of basis is not worth a test.
	other := false
	m.Operators(func(op *stdlib.Operator) {
		other = other || (op.Cosine != nil) != b.Cosine && (op.Fourier != nil) == b.Cosine
	})
	if other {
		return nil
	}
	s := m.spectrumIn(b)
	if !s.tested {
		packed := b.Filter().RealSymbol(s.symbol)
		s.tested, s.exact = true, m.GramIs(func(dst, x []float64) { b.Filter().Apply(dst, x, packed) })
	}
	if !s.exact {
		return nil
	}
	return s.symbol
}

// NearestSymbol is Symbol without the test. In a Fourier basis it is the symbol
// of the periodic operator that acts as KᵀK does in the middle of the array.
func (m *Map) NearestSymbol(b *Basis) []float64 { return m.spectrumIn(b).symbol }

func (m *Map) measureSymbol(b *Basis) []float64 {
	symbol := make([]float64, b.Size())
	if b.Cosine {
		transform := fft.NewCosine(b.pool, b.t.Shape, b.axes)
		vec.Fill(b.pool, symbol, 1)
		transform.Inverse(symbol, symbol)
		m.Gram(symbol, symbol)
		transform.Forward(symbol, symbol)
		vec.Clip(b.pool, symbol, symbol, 0, math.Inf(1))
		return symbol
	}
	response, gain := b.impulses()
	m.Gram(response, response)
	spectrum := response
	if !b.t.Complex {
		spectrum = make([]float64, 2*len(response))
		for i, v := range response {
			spectrum[2*i] = v
		}
	}
	fft.NewComplex(b.pool, b.t.Shape, b.axes).Forward(spectrum, spectrum)
	// The impulse's place shows only in the phase.
	unit := 1 / max(vec.MaxAbs(b.pool, spectrum), 1e-300)
	for i := range symbol {
		re, im := unit*spectrum[2*i], unit*spectrum[2*i+1]
		symbol[i] = gain / unit * math.Sqrt(re*re+im*im)
	}
	return symbol
}

// impulses returns an array with a 1 in the middle of the transformed axes, for
// each index of the others, and the reciprocal of its spectrum's magnitude.
func (b *Basis) impulses() (x []float64, gain float64) {
	places, transformed := []int{0}, 1
	for axis, n := range b.t.Shape {
		first, last := 0, n-1
		if slices.Contains(b.axes, axis) {
			first, last, transformed = n/2, n/2, transformed*n
		}
		var next []int
		for _, place := range places {
			for i := first; i <= last; i++ {
				next = append(next, place*n+i)
			}
		}
		places = next
	}
	x = make([]float64, b.t.Len())
	for _, place := range places {
		x[place*b.t.Width()] = 1
	}
	return x, math.Sqrt(float64(transformed))
}
