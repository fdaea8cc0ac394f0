package proxrules

import (
	"slices"

	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/vec"
)

var _ = register(rule{order: 20, compose: func(p *piece) *piece {
	op, inner := p.k.Outer()
	if op == nil || op.Diagonal == nil || !p.separable || p.k.Scale() != 1 {
		return nil
	}
	return weightedBy(p, op.Diagonal, inner, "composed")
}})

// weightedBy returns F(d .* u) at u = k x, for a separable F. Element i takes the
// step t·d², and is left alone where d is zero.
func weightedBy(p *piece, d []float64, k *linear.Map, rule string) *piece {
	s := p.derive(rule)
	s.k, s.uniform = k, false
	s.scaleForms(d)

	width, masked := p.in.Width(), slices.Contains(d, 0)
	factors, inverses, squares := make([]float64, p.in.Len()), make([]float64, p.in.Len()), make([]float64, len(d))
	for i := range factors {
		if factors[i], squares[i/width] = d[i/width], 1; factors[i] != 0 {
			inverses[i], squares[i/width] = 1/factors[i], factors[i]*factors[i]
		}
	}
	var argument, dual, bothSteps buffer
	scale := func(u []float64) []float64 {
		vec.Mul(p.pool, argument.sized(len(u)), factors, u)
		return argument
	}
	s.value = func(u []float64) float64 { return p.value(scale(u)) }
	s.subgradient = func(dst, u []float64) {
		p.subgradient(dst, scale(u))
		vec.Mul(p.pool, dst, factors, dst)
	}
	s.prox = func(dst, v []float64, t float64, steps []float64) {
		if steps == nil {
			steps = squares
		} else {
			vec.Mul(p.pool, bothSteps.sized(len(steps)), steps, squares)
			steps = bothSteps
		}
		p.prox(dst, scale(v), t, steps)
		vec.Mul(p.pool, dst, inverses, dst)
		for i := 0; masked && i < len(dst); i++ {
			if factors[i] == 0 {
				dst[i] = v[i]
			}
		}
	}
	s.share = func(u, y []float64) {
		// Where d is zero, F's argument is fixed and any subgradient there serves.
		if dual.sized(len(y)); masked {
			p.subgradient(dual, scale(u))
		}
		for i, inverse := range inverses {
			if inverse != 0 {
				dual[i] = y[i] * inverse
			}
		}
		p.share(scale(u), dual)
	}
	return s
}
