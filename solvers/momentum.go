package solvers

import "math"

// nextTheta is Nesterov's recurrence for the momentum.
func nextTheta(theta float64) float64 { return (1 + math.Sqrt(1+4*theta*theta)) / 2 }

// optimisedMomentum is the momentum of OGM and POGM, as Kim and Fessler (2018)
// restart it. It steps up to twice as far as Nesterov's, so L can't follow the
// local curvature: it falls only at a restart.
type optimisedMomentum struct {
	f        *forwardBackward
	restarts bool

	theta, sigma float64
	since        float64 // θ at the last review of L
	steepest     float64 // the largest curvature since then
	patience     float64 // the least θ between reviews
	lowered      float64 // L after its last fall
}

func newOptimisedMomentum(f *forwardBackward) optimisedMomentum {
	return optimisedMomentum{f: f, restarts: f.flag("restart", true), theta: 1, sigma: 1, since: 1, patience: 2, lowered: math.Inf(1)}
}

// weights returns those of Nesterov's term, and of the over-relaxation.
func (m *optimisedMomentum) weights() (beta, gamma float64) {
	next := nextTheta(m.theta)
	return (m.theta - 1) / next, m.sigma * m.theta / next
}

func (m *optimisedMomentum) reset() { m.theta, m.sigma, m.since, m.steepest = 1, 1, 1, 0 }

// update follows a step that met the given curvature. The step may have gone
// uphill, or reversed the gradient, which is the mark of too much over-relaxation.
func (m *optimisedMomentum) update(curvature float64, uphill, reversed bool) {
	m.theta, m.steepest = nextTheta(m.theta), max(m.steepest, curvature)
	if m.f.lipschitz > m.lowered {
		// That fall cost two restarts, and did not last.
		m.patience, m.lowered = 4*m.patience, math.Inf(1)
	}
	due := m.theta > 2*m.since+m.patience
	slack := m.f.search && !m.f.isQuadratic() && m.steepest > 0 && m.steepest < m.f.lipschitz/4
	switch {
	case !m.restarts:
	case slack && (due || uphill):
		m.f.lipschitz = max(2*m.steepest, m.f.lipschitz/10)
		m.lowered = m.f.lipschitz
		m.reset()
	case uphill:
		m.reset()
	case due:
		m.since, m.steepest = m.theta, 0
	case reversed:
		m.sigma *= 0.9
	}
}
