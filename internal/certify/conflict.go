package certify

import (
	"context"
	"math"
	"strings"

	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/vec"
)

// Refuter looks for a proof that a problem's convex constraints can't all hold.
// It minimises the sum of their squared distances. If that stays positive, the
// offsets y from the sets are a Farkas certificate: Σ Kᵀy = 0, yet every
// feasible x would have ⟨Σ Kᵀy, x⟩ ≤ Σ σ(y) − ⟨y, offset⟩ < 0.
type Refuter struct {
	*Problem
	ctx      context.Context
	sets     []*Term
	descent  *descent
	feasible bool
}

// NewRefuter returns a refuter for p, which ctx governs.
func NewRefuter(ctx context.Context, p *Problem) *Refuter {
	r := &Refuter{Problem: p, ctx: ctx}
	for _, t := range p.Terms {
		if t.IsConstraint() && t.F.Convex && t.F.Conjugate != nil {
			r.sets = append(r.sets, t)
		}
	}
	r.feasible = len(r.sets) == 0
	return r
}

// Conflict takes at most effort more steps. It names the constraints in a proof,
// or returns "".
func (r *Refuter) Conflict(effort int) string {
	if len(r.sets) == 0 || r.feasible || !r.start() {
		return ""
	}
	s := r.descent
	for steps := 0; ; steps++ {
		if r.feasible = r.relativeDistance() < 1e-10; r.feasible {
			return ""
		}
		if s.imbalance(nil) <= 1e-12 {
			break
		}
		if steps == effort || !s.step(r.ctx) {
			return ""
		}
	}
	support, strongest := 0.0, 0.0
	pulls := make([]float64, len(r.sets))
	for i, t := range r.sets {
		support += t.Weight * t.F.Conjugate(s.y[i])
		if t.Offset != nil {
			support -= t.Weight * vec.Dot(r.Pool, s.y[i], t.Offset)
		}
		pulls[i] = t.Weight * vec.SumSquares(r.Pool, s.y[i]) / s.w[i]
		strongest = max(strongest, pulls[i])
	}
	if r.relativeDistance() < 1e-9 || !(support < -strongest/2) {
		return ""
	}
	var involved []string
	for i, t := range r.sets {
		if pulls[i] > 1e-12*strongest {
			involved = append(involved, t.Text)
		}
	}
	return Conflicting(involved...)
}

// Conflicting describes constraints that can't all hold.
func Conflicting(texts ...string) string {
	if len(texts) == 1 {
		return "no point satisfies " + texts[0]
	}
	return "these constraints can't all hold: " + strings.Join(texts, "; ")
}

func (r *Refuter) start() bool {
	if r.descent == nil {
		w, maps := make([]float64, len(r.sets)), make([]*linear.Map, len(r.sets))
		for i, t := range r.sets {
			maps[i], w[i] = t.K, 1/(t.Weight*max(math.Pow(t.K.RoughNorm(), 2), 1e-300))
		}
		r.descent = newDescent(newDual(r.Space, r.sets, nil), w, nil, nil)
		if !r.descent.precondition(r.ctx, r.Approximate(maps)) {
			r.sets = nil
			return false
		}
		for i, t := range r.sets {
			copy(r.descent.v[i], t.Offset)
		}
		r.descent.restart()
	}
	return true
}

// relativeDistance returns the largest distance from a set, relative to the
// size of the point.
func (r *Refuter) relativeDistance() float64 {
	s, distance, size := r.descent, 0.0, 0.0
	for i, t := range r.sets {
		unit := math.Sqrt(t.Weight * s.w[i])
		distance = max(distance, unit*vec.Norm(r.Pool, s.y[i])/s.w[i])
		size = max(size, unit*vec.Norm(r.Pool, s.v[i]), unit*vec.Norm(r.Pool, t.Offset))
	}
	if distance == 0 {
		return 0
	}
	return distance / size
}
