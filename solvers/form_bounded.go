package solvers

import "github.com/prox/prox/internal/vec"

// Bounded is the form of a smooth problem whose Prox is nil or a *Box.
var Bounded = &Form{"a smooth objective, with or without bounds", func(p *Problem) bool {
	box, ok := p.Prox.(*Box)
	return len(p.Splits) == 0 && (p.Prox == nil || ok && len(box.Lo) == p.Size && len(box.Hi) == p.Size)
}}

// Box is the constraint Lo ≤ x ≤ Hi, with one bound for each unknown. A bound may
// be infinite.
type Box struct{ Lo, Hi []float64 }

// Value is 0, as for every constraint.
func (*Box) Value([]float64) float64 { return 0 }

// Prox projects onto the box.
func (b *Box) Prox(dst, v []float64, _ float64) { vec.ClipEach(nil, dst, v, b.Lo, b.Hi) }

// normal returns the nearest number to v in the normal cone of bound i at x.
func (b *Box) normal(i int, x, v float64) float64 {
	if v < 0 && x <= b.Lo[i] || v > 0 && x >= b.Hi[i] {
		return v
	}
	return 0
}
