package proxrules

import "github.com/prox/prox/stdlib/function"

// The ℓ1 norm of a vector's first differences has an exact, linear-time prox.
var _ = register(rule{order: 40, compose: func(p *piece) *piece {
	op, inner := p.k.Outer()
	if op == nil || !op.FirstDifference || p.absolutes == nil || !p.uniform || p.k.Scale() != 1 {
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
}})
