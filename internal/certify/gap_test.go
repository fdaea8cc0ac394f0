package certify_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/certify"
)

// prover returns a prover whose multipliers are keep times the true ones, plus noise.
func (s solved) prover(keep, noise float64) *certify.Prover {
	for i, term := range s.Terms {
		y := s.noise(len(s.multipliers[i]))
		floats.Scale(noise, y)
		floats.AddScaled(y, keep, s.multipliers[i])
		term.SetDual(y)
	}
	p := s.Problem
	p.Radius = floats.Norm(s.units, 2)
	return certify.NewProver(s.t.Context(), &p)
}

func TestGapIsNeverBelowTheError(t *testing.T) {
	finite, all := 0, 0
	for seed := range uint64(600) {
		s := plant(newDraft(t, seed, float64(seed%3)), seed%2 == 0)
		for _, spoil := range [][2]float64{{1, 0}, {1, 1e-6}, {1, 0.3}, {0, 0}, {-1, 0}, {1e6, 0}, {0, 1e9}} {
			for _, distance := range []float64{0, 1e-6, 1e-2, 1, 1e5} {
				x := floats.AddScaledTo(make([]float64, unknowns), s.x, distance, s.point())
				at := s.Evaluate(x)
				gap, _ := s.prover(spoil[0], spoil[1]).Gap(x, 1e-9, 40*s.IntN(2))
				excess := at.Objective - s.optimum
				if spoil == [2]float64{1, 0} {
					excess = math.Abs(excess) // true multipliers also price a missed constraint
				}
				if !(gap >= excess-at.Rounding-1e-12*(1+math.Abs(s.optimum))) {
					t.Errorf("seed %d, multipliers %g, distance %g: the gap is %g, and the error %g", seed, spoil, distance, gap, excess)
				}
				if all++; gap < math.Inf(1) {
					finite++
				}
			}
		}
	}
	if finite < all/2 {
		t.Errorf("only %d of %d gaps are finite", finite, all)
	}
}

func TestGapClosesAtTheSolution(t *testing.T) {
	for seed := range uint64(200) {
		s := plant(newDraft(t, seed, float64(seed%3)), false)
		goal := 1e-8 * (1 + math.Abs(s.optimum))
		if at := s.Evaluate(s.x); math.Abs(at.Objective-s.optimum) > goal || at.Infeasibility > 1e-12 {
			t.Errorf("seed %d: got %+v, want the objective %g", seed, at, s.optimum)
		}
		if gap, _ := s.prover(1, 1e-11).Gap(s.x, goal, 100); !(gap <= goal) {
			t.Errorf("seed %d: the gap is %g at the optimum %g", seed, gap, s.optimum)
		}
	}
}
