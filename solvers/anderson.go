package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// andersonLimit is the longest state that is accelerated by default. Beyond it
// the history no longer fits in cache, and costs more than it saves.
const andersonLimit = 40_000

func andersonOption(e *env, stateLength int) int {
	memory := 0
	if stateLength <= andersonLimit && e.Class == Convex {
		memory = 15
	}
	return e.count("anderson", memory, 100)
}

// anderson speeds up a fixed-point iteration s ← s + g(s) by type-II Anderson
// extrapolation (Walker and Ni 2011). A point whose residual is larger than the
// one before is taken back, which keeps an averaged iteration convergent.
type anderson struct {
	*env
	// metric weighs the residual so that the iteration is non-expansive.
	metric []float64

	images, residuals     [][]float64 // differences of s + g and of the weighted g
	gram, factor          []float64
	projection, weights   []float64
	stored, oldest        int
	image, residual, work []float64 // s + g and the weighted g of the last accepted point
	residualNorm          float64
	started, extrapolated bool
}

func newAnderson(e *env, length, memory int) *anderson {
	if memory == 0 {
		return nil
	}
	vector := func() []float64 { return make([]float64, length) }
	a := &anderson{
		env: e, metric: vector(), image: vector(), residual: vector(), work: vector(),
		gram: make([]float64, memory*memory), factor: make([]float64, memory*memory),
		projection: make([]float64, memory), weights: make([]float64, memory),
	}
	for range memory {
		a.images, a.residuals = append(a.images, vector()), append(a.residuals, vector())
	}
	return a
}

// reset forgets the history, as it must when the iteration's map changes.
func (a *anderson) reset() { a.stored, a.oldest, a.started, a.extrapolated = 0, 0, false, false }

// advance moves s, whose residual is g, to the next point. It reports false if s
// was a bad point, which has been taken back.
func (a *anderson) advance(s, g []float64) bool {
	vec.Mul(nil, a.work, a.metric, g)
	norm := vec.Norm(nil, a.work)
	if a.extrapolated && !(norm <= 2*a.residualNorm) {
		copy(s, a.image)
		a.stored, a.oldest, a.extrapolated = 0, 0, false
		return false
	}
	vec.Add(nil, s, s, g)
	if a.started {
		a.record(s)
	}
	copy(a.image, s)
	a.residual, a.work = a.work, a.residual
	a.residualNorm, a.started = norm, true

	if a.extrapolated = a.stored > 0 && a.solve(); a.extrapolated {
		for j, weight := range a.weights[:a.stored] {
			vec.AddScaled(nil, s, s, -weight, a.images[j])
		}
	}
	return true
}

// retreat moves s back to the last plain step, which needs no safeguard.
func (a *anderson) retreat(s []float64) {
	copy(s, a.image)
	a.extrapolated = false
}

// record adds the differences from the last point, and updates the inner products.
func (a *anderson) record(image []float64) {
	memory, k := len(a.images), a.oldest
	a.oldest, a.stored = (k+1)%memory, min(a.stored+1, memory)
	vec.Sub(nil, a.images[k], image, a.image)
	vec.Sub(nil, a.residuals[k], a.work, a.residual)
	for j := range a.stored {
		product := vec.Dot(nil, a.residuals[j], a.residuals[k])
		a.gram[j*memory+k], a.gram[k*memory+j] = product, product
		a.projection[j] += product
	}
	a.projection[k] = vec.Dot(nil, a.residuals[k], a.work)
}

// solve finds the weights that minimise ‖g − Σ γ Δg‖², by Cholesky. The ridge
// keeps them bounded when the residual barely changes.
func (a *anderson) solve() bool {
	m, n, l, w := len(a.images), a.stored, a.factor, a.weights
	for i := range n {
		for j := range i + 1 {
			sum := a.gram[i*m+j]
			for k := range j {
				sum -= l[i*m+k] * l[j*m+k]
			}
			if j < i {
				l[i*m+j] = sum / l[j*m+j]
			} else {
				l[i*m+i] = math.Sqrt(sum + 1e-10*a.gram[i*m+i] + 1e-8*a.residualNorm*a.residualNorm)
			}
		}
		w[i] = (a.projection[i] - vec.Dot(nil, l[i*m:i*m+i], w[:i])) / l[i*m+i]
	}
	for i := n - 1; i >= 0; i-- {
		w[i] /= l[i*m+i]
		for k := range i {
			w[k] -= l[i*m+k] * w[i]
		}
	}
	return vec.AllFinite(nil, w[:n])
}
