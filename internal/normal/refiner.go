package normal

import (
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// refiner adds iterative refinement to a solve by the Woodbury identity, which
// subtracts nearly equal vectors when the system is ill-conditioned.
type refiner struct {
	pool            *pool.Pool
	solve, multiply func(dst, x []float64) // solve may work in place
	condition       float64
	residual        []float64
}

func (r *refiner) Solve(dst, b []float64) {
	if r.residual == nil {
		r.residual = make([]float64, len(b))
	}
	r.solve(dst, b)
	// Each round multiplies the error by about ε·condition.
	loss := 1e-16 * r.condition
	for inexact := loss; inexact > 1e-10 && loss < 0.01; inexact *= loss {
		r.multiply(r.residual, dst)
		vec.Sub(r.pool, r.residual, b, r.residual)
		r.solve(r.residual, r.residual)
		vec.Add(r.pool, dst, dst, r.residual)
	}
}
