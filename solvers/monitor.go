package solvers

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/vec"
)

// An estimate of the error is no proof, so it must come in under the tolerance
// by a margin; and by a wider one where a proof might yet be found.
const (
	estimateMargin    = 0.1
	uncertifiedMargin = 1e-3
	// feasibilityMargin allows for multipliers that are larger than they seem.
	feasibilityMargin = 0.1
)

// monitor applies the stopping rule, and keeps the best point.
type monitor struct {
	*env
	tol       float64
	residuals *optimality
	floor     *floor
	ray       *ray

	current, best Progress
	mended        Iterate
	wasFeasible   bool
	proofWork     int // iterations' worth spent on the gap
	proofFailures int // attempts that failed though the estimate met the tolerance
}

func newMonitor(e *env, tol float64) *monitor {
	m := &monitor{env: e, tol: tol, residuals: newOptimality(e)}
	m.floor = &floor{env: e, objective: func(x []float64) float64 { return m.evaluate(x).Objective }}
	m.ray = &ray{env: e, evaluate: m.evaluate}
	m.current = Progress{X: slices.Clone(e.x0), Evaluation: Evaluation{Objective: math.NaN()}, Gap: math.Inf(1)}
	m.best = m.current
	return m
}

func (m *monitor) evaluate(x []float64) Evaluation {
	if m.Evaluate != nil {
		return m.Evaluate(x)
	}
	return m.residuals.evaluate(x)
}

// judge returns the status that it earns, or "" if the solve should go on. The
// last call of a solve may spend more on a proof. A detailed call measures the
// residuals even if the rule does not need them.
func (m *monitor) judge(it *Iterate, iterations int, last, detailed bool) (Status, string) {
	if !vec.AllFinite(m.pool, it.X) {
		return Diverged, "the iterates overflowed or became NaN"
	}
	previous := m.current.Objective
	it, evaluation := m.withinDomain(it)
	m.current = Progress{X: it.X, Iterations: iterations, Evaluation: evaluation, Gap: math.Inf(1)}
	m.wasFeasible = m.wasFeasible || evaluation.Infeasibility <= 1e-3*m.tol
	defer m.keepBest()

	m.residuals.reset(it)
	solved := finite(evaluation.Objective) && m.solved(it, previous, last)
	if solved || detailed {
		m.current.Primal, m.current.Dual = m.residuals.primal(), m.residuals.relativeDual()
	}
	switch {
	case solved:
		return [...]Status{Convex: Converged, NonConvex: Stationary, Implicit: FixedPoint}[m.Class], ""
	case math.IsInf(evaluation.Objective, -1):
		return Unbounded, "the objective reached −∞"
	case iterations < 50 && !last:
		return "", ""
	}
	return m.refute(it.X)
}

// refute looks for a proof that the problem is infeasible or unbounded.
func (m *monitor) refute(x []float64) (Status, string) {
	now := m.current
	m.ray.follow(x, now.Objective)
	if m.Refute != nil {
		if status, reason := m.Refute(m.ray.move, m.wasFeasible, 5+now.Iterations/100); status != "" {
			return status, reason
		}
	}
	if m.Gap == nil && m.Class == Convex && m.ray.descendsForever(now.Evaluation, m.tol) {
		return Unbounded, "the objective falls without limit"
	}
	return "", ""
}

// solved is the stopping rule. previous is the objective at the last test.
func (m *monitor) solved(it *Iterate, previous float64, last bool) bool {
	now := &m.current
	if m.Class == Implicit {
		return max(m.residuals.primal(), m.residuals.relativeDual(), now.Infeasibility) <= m.tol
	}
	floor, scale := m.floor.at(it.X, now.Objective, m.tol)
	if now.Infeasibility > feasibilityMargin*m.tol && !last {
		return false
	}
	goal := max(m.tol*math.Abs(now.Objective)/(1+m.tol), 8*now.Rounding)
	atZero := math.Abs(now.Objective) <= floor
	if atZero {
		goal = max(goal, floor)
	}
	feasible := now.Infeasibility <= m.tol

	if m.Gap == nil {
		if m.Class == NonConvex && m.residuals.primal() > m.tol {
			return false
		}
		estimate := m.residuals.estimate()
		return feasible && (estimate <= max(estimateMargin*goal, 1e-13*scale) || atZero && estimate <= estimateMargin*m.tol*scale)
	}

	// A proof is tried in earnest only once the point looks good.
	slack := m.residuals.slack()
	if slack > 3*goal && !atZero && !last {
		return false
	}
	effort := 0
	if last || slack <= goal && !(math.Abs(now.Objective-previous) > 10*goal) {
		effort = m.proofBudget(last)
	}
	gap, work := m.Gap(it, goal, effort)
	m.proofWork += work
	if now.Gap = gap; gap <= goal {
		return feasible
	}
	if effort == 0 || m.residuals.estimate() > uncertifiedMargin*goal {
		return false
	}
	// Some problems have no dual point that rounding lets us reach.
	if m.proofFailures++; m.proofFailures < 4 && !last {
		return false
	}
	now.Gap = math.Inf(1)
	return feasible
}

// proofBudget returns the work that may be spent on the gap now. It gets about
// half of what the method has had, and waits until that is enough to be of use.
func (m *monitor) proofBudget(last bool) int {
	least := 30
	if m.Size <= largeProblem {
		least = 200
	}
	budget := least + m.current.Iterations/2 - m.proofWork
	switch {
	case last || m.proofFailures > 0:
		return max(budget, 2*least)
	case budget < least:
		return 0
	}
	return budget
}

// withinDomain evaluates it. A splitting method may approach the objective's
// domain from outside, so a point just outside is drawn towards the start.
func (m *monitor) withinDomain(it *Iterate) (*Iterate, Evaluation) {
	evaluation := m.evaluate(it.X)
	if evaluation.Objective < math.Inf(1) || m.Start == nil {
		return it, evaluation
	}
	x := m.mended.X
	if x == nil {
		x = m.vector()
	}
	m.mended = *it
	m.mended.X = x
	for share := 1e-12; share < 1; share *= 10 {
		vec.Sub(m.pool, x, m.Start, it.X)
		vec.AddScaled(m.pool, x, it.X, share, x)
		if mended := m.evaluate(x); finite(mended.Objective) {
			return &m.mended, mended
		}
	}
	return it, evaluation
}

// keepBest prefers a finite objective, then feasibility, then the lower objective.
func (m *monitor) keepBest() {
	now, best := m.current, m.best
	better := now.Objective <= best.Objective
	switch {
	case !finite(now.Objective) || !finite(best.Objective):
		better = !finite(best.Objective)
	case m.Class == Implicit:
		better = true
	case max(now.Infeasibility, best.Infeasibility) > m.tol:
		better = now.Infeasibility <= best.Infeasibility
	}
	if better {
		vec.Copy(m.pool, best.X, now.X)
		m.best = now
		m.best.X = best.X
	}
}

// outcome returns the point to report, which the caller may keep.
func (m *monitor) outcome(status Status) Progress {
	if status.Solved() {
		vec.Copy(m.pool, m.best.X, m.current.X)
		m.current.X = m.best.X
		return m.current
	}
	if m.best.Iterations == 0 {
		m.best.Evaluation = m.evaluate(m.best.X)
	}
	if status == Infeasible || status == Unbounded {
		m.best.Gap = math.Inf(1)
	}
	return m.best
}
