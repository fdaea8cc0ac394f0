package normal

import (
	"context"

	"github.com/prox/prox/internal/fft"
	"github.com/prox/prox/internal/linear"
)

// spectral is a system in which each KᵀK is diagonal in one basis.
type spectral struct {
	Space
	basis   *linear.Basis
	symbols [][]float64
	total   []float64
	inverse *fft.Symbol
}

// Spectral returns the system that basis makes diagonal, or nil if it does not.
func (s Space) Spectral(maps []*linear.Map, basis *linear.Basis) System {
	if basis == nil {
		return nil
	}
	var symbols [][]float64
	for _, m := range maps {
		symbol := m.Symbol(basis)
		if symbol == nil {
			return nil
		}
		symbols = append(symbols, symbol)
	}
	return newSpectral(s, basis, symbols)
}

func newSpectral(s Space, basis *linear.Basis, symbols [][]float64) *spectral {
	return &spectral{Space: s, basis: basis, symbols: symbols, total: make([]float64, basis.Size())}
}

func (s *spectral) Factor(_ context.Context, weights []float64) (bool, error) {
	combine(s.Pool, s.total, s.symbols, weights)
	definite := invert(s.Pool, s.total, singular)
	if s.inverse == nil {
		s.inverse = s.basis.Filter().RealSymbol(s.total)
	} else {
		s.basis.Filter().SetRealSymbol(s.inverse, s.total)
	}
	return definite, nil
}

func (s *spectral) Solve(dst, b []float64) { s.basis.Filter().Apply(dst, b, s.inverse) }
func (s *spectral) Cost() float64          { return 1 }

func (s *spectral) String() string {
	if s.basis.Cosine {
		return "one DCT solve"
	}
	return "one FFT solve"
}
