package proxrules

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/vec"
)

// If M Mᵀ = νI, F(M u) has the prox v + Mᵀ(prox_{νF}(M v) − M v)/ν (Combettes and
// Pesquet 2007). M is the last operator or, failing that, the whole map.
var _ = register(rule{order: 50, compose: func(p *piece) *piece {
	rows, cols := p.k.Dims()
	op, inner := p.k.Outer()
	if op != nil && p.k.Scale() == 1 {
		m := linear.Identity(p.pool, op.In).Then(op)
		if nu := m.Tightness(); nu > 0 {
			return framed(p, m, nu, op.In, inner)
		}
		if _, alone := inner.AsBlock(); alone {
			return nil
		}
	}
	// Unknowns in unlike units are better left apart, so that they can be rescaled.
	if rows > cols || p.k.HasSum() && levelling(p.k.ColumnSquares()) != nil {
		return nil
	}
	if nu := p.k.Tightness(); nu > 0 {
		whole := array.Real(cols)
		return framed(p, p.k, nu, whole, linear.Identity(p.pool, whole))
	}
	return nil
}})

func framed(p *piece, m *linear.Map, nu float64, in array.Type, k *linear.Map) *piece {
	s := p.derive("composed")
	s.k, s.in, s.traits = k, in, traits{convex: p.convex}
	var argument, result buffer
	apply := func(u []float64) []float64 {
		m.Apply(argument.sized(p.in.Len()), u)
		return argument
	}
	s.value = func(u []float64) float64 { return p.value(apply(u)) }
	s.subgradient = func(dst, u []float64) {
		p.subgradient(result.sized(p.in.Len()), apply(u))
		m.Adjoint(dst, result)
	}
	s.prox = func(dst, v []float64, t float64, _ []float64) {
		p.prox(result.sized(p.in.Len()), apply(v), nu*t, nil)
		if len(result) == len(v) {
			m.Adjoint(dst, result)
			vec.Scale(p.pool, dst, 1/nu, dst)
			return
		}
		vec.Sub(p.pool, result, result, argument)
		m.Adjoint(dst, result)
		vec.AddScaled(p.pool, dst, v, 1/nu, dst)
	}
	s.share = func(u, y []float64) {
		m.Apply(result.sized(p.in.Len()), y)
		vec.Scale(p.pool, result, 1/nu, result)
		p.share(apply(u), result)
	}
	return s
}
