package proxrules

import (
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib/function"
)

// The ℓ1 norm of a vector's first differences has an exact, linear-time prox.
var _ = register(rule{order: 40, compose: variation})

func variation(p *piece) *piece {
	op, inner := p.k.Outer()
	if op == nil || !op.FirstDifference || p.k.Scale() != 1 {
		return nil
	}
	if n := op.In.Len(); p.unshifted != nil && vec.MaxAbs(nil, p.shift[n-1:]) == 0 {
		// A shift of the differences is a shift of the vector by their running sum.
		sums := make([]float64, n)
		for i, b := range p.shift[:n-1] {
			sums[i+1] = sums[i] + b
		}
		if s := variation(p.unshifted); s != nil {
			return shifted(s, sums)
		}
	}
	if p.absolutes == nil || !p.uniform {
		return nil
	}
	s := p.derive("exact 1-D tv")
	s.k, s.in, s.traits = inner, op.In, traits{convex: true, variation: true}
	s.adopt(function.TotalVariation1D(p.pool, op.In.Len()), p.absolutes[0])
	var differences, dual buffer
	s.share = func(u, y []float64) {
		// Solve Dᵀ dual = y.
		sum := 0.0
		dual.sized(p.in.Len())
		for i, v := range y[:len(y)-1] {
			sum -= v
			dual[i] = sum
		}
		op.Apply(differences.sized(p.in.Len()), u)
		p.share(differences, dual)
	}
	return s
}
