package solvers

import (
	"math"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// inverseHessian is the L-BFGS estimate H of an inverse Hessian.
type inverseHessian struct {
	pool  *pool.Pool
	pairs []curvaturePair // the oldest first; those beyond the length keep their storage
	scale float64         // γ, with H₀ = γ I
}

// curvaturePair is a step s and the change y of the gradient along it.
type curvaturePair struct {
	s, y       []float64
	rho, alpha float64 // 1/⟨s, y⟩, and the coefficient of the first loop
}

func newInverseHessian(p *pool.Pool, memory int) *inverseHessian {
	return &inverseHessian{pool: p, pairs: make([]curvaturePair, 0, memory+1)}
}

func (h *inverseHessian) forget() { h.pairs = h.pairs[:0] }

// record adds a step, unless it shows no positive curvature. free, if not nil,
// is the subspace in which it was taken.
func (h *inverseHessian) record(step, before, after, free []float64) {
	n := len(h.pairs)
	all := h.pairs[:n+1]
	p := &all[n]
	if p.s == nil {
		h.allocate(len(step))
	}
	vec.Sub(h.pool, p.y, after, before)
	if free == nil {
		vec.Copy(h.pool, p.s, step)
	} else {
		vec.Mul(h.pool, p.s, free, step)
		vec.Mul(h.pool, p.y, free, p.y)
	}
	sy, length, change := vec.Dot(h.pool, p.s, p.y), vec.Norm(h.pool, p.s), vec.Norm(h.pool, p.y)
	if !(sy > 1e-12*length*change) || math.IsInf(1/sy, 0) {
		h.scale = usable(max(h.scale, vec.Norm(h.pool, step)/vec.Norm(h.pool, before)), h.scale)
		return
	}
	p.rho, h.scale = 1/sy, usable(sy/change/change, h.scale)
	if h.pairs = all; len(all) == cap(all) {
		oldest := all[0]
		copy(all, all[1:])
		all[n], h.pairs = oldest, all[:n]
	}
}

func (h *inverseHessian) allocate(size int) {
	all := h.pairs[:cap(h.pairs)]
	for i := range all {
		all[i].s, all[i].y = make([]float64, size), make([]float64, size)
	}
}

// multiply sets q = H q by the two-loop recursion (Nocedal 1980), and then keeps
// the elements that free, if not nil, marks.
func (h *inverseHessian) multiply(q, free []float64) {
	for i := len(h.pairs) - 1; i >= 0; i-- {
		p := &h.pairs[i]
		p.alpha = p.rho * vec.Dot(h.pool, p.s, q)
		vec.AddScaled(h.pool, q, q, -p.alpha, p.y)
	}
	vec.Scale(h.pool, q, h.scale, q)
	for _, p := range h.pairs {
		vec.AddScaled(h.pool, q, q, p.alpha-p.rho*vec.Dot(h.pool, p.y, q), p.s)
	}
	if free != nil {
		vec.Mul(h.pool, q, free, q)
	}
}
