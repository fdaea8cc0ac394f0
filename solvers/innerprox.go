package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// innerProx finds the prox of g + Σ h(K ·) by the fast gradient projection of Beck
// and Teboulle (2009), which is FISTA on the dual:
//
//	x = prox_{tg}(v − t Σ Kᵀy),  y⁺ = prox_{σh*}(y + σ K x)
//
// Each call starts from the last one's multipliers.
type innerProx struct {
	*env
	norms []float64 // ‖K‖²

	multipliers, previous, ahead []float64
	y, z, aheads, images         [][]float64
	shifted                      []float64
	value                        float64 // Σ h(K x) at the last result
}

// mostInnerSteps bounds one call. A hard prox is finished by later calls.
const mostInnerSteps = 100

func newInnerProx(e *env) *innerProx {
	p := &innerProx{env: e, shifted: e.vector()}
	var lengths []int
	for _, s := range e.Splits {
		lengths, p.norms = append(lengths, rows(s.K)), append(p.norms, usable(1.05*e.squaredNorm(s.K, 2e-3), 1))
	}
	p.multipliers, p.y = partition(lengths)
	p.ahead, p.aheads = partition(lengths)
	p.previous, _ = partition(lengths)
	_, p.z = partition(lengths)
	_, p.images = partition(lengths)
	for i := 0; e.warm != nil && i < len(p.y); i++ {
		copy(p.y[i], e.warm.y[i])
	}
	return p
}

// solve stores the prox at v in x, and leaves in v the point at which g's own prox
// gives x. It stops when its error is small beside the outer step from origin, so
// that the outer method still descends (Villa et al. 2013).
func (p *innerProx) solve(x, v []float64, t float64, origin []float64) {
	vec.Copy(p.pool, p.ahead, p.multipliers)
	for steps, theta := 1, 1.0; ; steps++ {
		vec.Copy(p.pool, p.previous, p.multipliers)
		p.primal(x, v, t, p.aheads)
		for i, s := range p.Splits {
			sigma, w := 1/(t*p.norms[i]*float64(len(p.Splits))), p.images[i]
			s.K.Apply(w, x)
			vec.AddScaled(p.pool, w, w, 1/sigma, p.aheads[i])
			s.H.Prox(p.z[i], w, 1/sigma)
			vec.Combine(p.pool, p.y[i], sigma, w, -sigma, p.z[i])
		}
		if steps%5 == 0 {
			p.primal(x, v, t, p.y)
			if p.gap(x, t) <= vec.SquaredDistance(p.pool, x, origin)/(4*t) || steps >= mostInnerSteps || p.ctx.Err() != nil {
				vec.Copy(p.pool, v, p.shifted)
				return
			}
		}
		next := (1 + math.Sqrt(1+4*theta*theta)) / 2
		beta := (theta - 1) / next
		vec.Combine(p.pool, p.ahead, 1+beta, p.multipliers, -beta, p.previous)
		theta = next
	}
}

func (p *innerProx) primal(x, v []float64, t float64, y [][]float64) {
	vec.Copy(p.pool, p.shifted, v)
	for i, s := range p.Splits {
		p.addAdjoint(p.shifted, -t, s.K, y[i])
	}
	p.prox(x, p.shifted, t)
}

// gap returns the prox's duality gap at x, with a charge for missing a set.
func (p *innerProx) gap(x []float64, t float64) (gap float64) {
	p.value = 0
	for i, s := range p.Splits {
		u := p.images[i]
		s.K.Apply(u, x)
		value := s.H.Value(u)
		p.value += value
		vec.Sub(p.pool, u, u, p.z[i])
		gap += math.Abs(value-s.H.Value(p.z[i])-vec.Dot(p.pool, p.y[i], u)) + vec.SumSquares(p.pool, u)/(t*p.norms[i])
	}
	return gap
}
