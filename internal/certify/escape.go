package certify

import (
	"math"
	"slices"
	"strings"

	"github.com/prox/prox/internal/vec"
)

// Escape tests whether the objective of a Certifiable problem falls for ever along
// direction, from a feasible point: one that Conflict has found, unless feasible
// says that another is known. It describes the escape, or returns "".
//
// Far along d, a term grows at the rate sup ⟨y, K d⟩ over the domain of f*
// (Rockafellar 1970, theorem 13.3). Projecting a huge multiple of K d onto that
// domain finds the y, and shows any part of K d for which the rate is infinite.
func (r *Refuter) Escape(direction []float64, feasible bool) string {
	const huge, finite, negligible = 1e60, 1e30, 1e-9
	if !r.feasible && !feasible {
		return ""
	}
	rate, size := 0.0, 0.0
	if r.Linear != nil {
		rate, size = vec.Dot(r.Pool, r.Linear, direction), vec.DotAbs(r.Pool, r.Linear, direction)
	}
	var allowing []string
	for _, t := range r.Terms {
		image := make([]float64, t.F.In.Len())
		t.K.Apply(image, direction)
		reach := t.reach(direction)
		if reach == 0 {
			continue
		}
		y := slices.Clone(image)
		if vec.Scale(r.Pool, y, huge/reach, y); t.F.ProjectDual != nil {
			t.F.ProjectDual(y)
		}
		for i, v := range y {
			if !(math.Abs(v) <= negligible*huge) {
				return ""
			}
			if math.Abs(v) < finite && !t.IsConstraint() {
				rate += t.Weight * v * image[i]
				size += t.Weight * math.Abs(v*image[i])
			}
		}
		if t.IsConstraint() {
			allowing = append(allowing, t.Text)
		}
	}
	switch {
	case !(rate < -1e-6*size):
		return ""
	case len(allowing) == 0:
		return "the objective improves without limit, and no constraint stops it"
	}
	return "the objective improves without limit along a direction allowed by " + strings.Join(allowing, "; ")
}
