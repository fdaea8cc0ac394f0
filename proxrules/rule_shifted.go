package proxrules

import (
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// shifted returns F(u + b), whose prox is prox_F(v + b) − b.
func shifted(p *piece, b []float64) *piece {
	s := p.derive("shifted")
	var moved buffer
	move := func(u []float64) []float64 {
		vec.Add(p.pool, moved.sized(len(u)), u, b)
		return moved
	}
	s.value = func(u []float64) float64 { return p.value(move(u)) }
	s.subgradient = func(dst, u []float64) { p.subgradient(dst, move(u)) }
	s.share = func(u, y []float64) { p.share(move(u), y) }
	s.prox = func(dst, v []float64, t float64, steps []float64) {
		p.prox(dst, move(v), t, steps)
		vec.Sub(p.pool, dst, dst, b)
	}
	s.traits = traits{convex: p.convex, separable: p.separable, hessian: p.hessian}
	s.unshifted, s.shift = p, b
	if p.box != nil {
		s.box = &stdlib.Box{Lo: minus(p.box.Lo, b), Hi: minus(p.box.Hi, b)}
	}
	return s
}
