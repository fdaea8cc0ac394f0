package proxrules

import (
	"math"

	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// F(a·u) has the prox prox_{a²F}(a·v)/a.
var _ = register(rule{order: 10, compose: func(p *piece) *piece {
	a := p.k.Scale()
	if a == 1 || a == 0 {
		return nil
	}
	s := p.derive("scaled")
	if a == -1 {
		s = p.derive("") // y - A x is only a spelling of A x - y
	}
	s.k = p.k.Unscaled()
	var argument, dual buffer
	scale := func(u []float64) []float64 {
		vec.Scale(p.pool, argument.sized(len(u)), a, u)
		return argument
	}
	s.value = func(u []float64) float64 { return p.value(scale(u)) }
	s.subgradient = func(dst, u []float64) {
		p.subgradient(dst, scale(u))
		vec.Scale(p.pool, dst, a, dst)
	}
	s.prox = func(dst, v []float64, t float64, steps []float64) {
		p.prox(dst, scale(v), a*a*t, steps)
		vec.Scale(p.pool, dst, 1/a, dst)
	}
	s.share = func(u, y []float64) {
		vec.Scale(p.pool, dual.sized(len(y)), 1/a, y)
		p.share(scale(u), dual)
	}
	s.scaleForms([]float64{a})
	return s
}})

// scaleForms turns the explicit forms of F(u) into those of F(d .* u).
func (p *piece) scaleForms(d []float64) {
	if p.absolutes != nil {
		p.absolutes = zip(p.absolutes, d, 1, func(w, d float64) float64 { return w * math.Abs(d) })
	}
	stretched := func(h, d float64) float64 { return h * d * d }
	if p.hessian != nil {
		p.hessian = zip(p.hessian, d, 1, stretched)
	}
	if p.moduli != nil {
		p.moduli = zip(p.moduli, d, 1, stretched)
	}
	if p.box == nil {
		return
	}
	lo, hi := zip(p.box.Lo, d, p.in.Width(), quotient), zip(p.box.Hi, d, p.in.Width(), quotient)
	n := max(len(lo), len(hi))
	p.box = &stdlib.Box{Lo: make([]float64, n), Hi: make([]float64, n)}
	for i := range n {
		l, h := stdlib.At(lo, i), stdlib.At(hi, i)
		if stdlib.At(d, i/p.in.Width()) == 0 {
			l, h = math.Inf(-1), math.Inf(1)
		}
		p.box.Lo[i], p.box.Hi[i] = min(l, h), max(l, h)
	}
}
