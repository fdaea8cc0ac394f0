package certify_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/internal/certify"
)

func (d *draft) refuter() *certify.Refuter { return certify.NewRefuter(d.t.Context(), &d.Problem) }

// Each set has the planted point on its edge, so most of these have no other.
func TestBarelyFeasibleIsNoConflict(t *testing.T) {
	for seed := range uint64(300) {
		d := newDraft(t, seed, float64(seed%5))
		x := d.point()
		floats.Scale(d.magnitude(6), x)
		for range 2 + d.IntN(4) {
			rows := 1 + d.IntN(8)
			f, a := d.function(sets[d.IntN(len(sets))], rows), d.matrix(rows)
			a.Scale(d.magnitude(float64(seed%4)), a)
			u, _ := d.subgradient(f)
			d.add(1, f, a, x, u)
		}
		if conflict := d.refuter().Conflict(200); conflict != "" {
			t.Errorf("seed %d: %s", seed, conflict)
		}
	}
}

// Two half-spaces meet at a small angle, far from the origin.
func TestThinWedgeIsNoConflict(t *testing.T) {
	for _, angle := range []float64{1e-2, 1e-4, 1e-6, 1e-8} {
		d := newDraft(t, 1, 0)
		for _, row := range [][]float64{{1, -1, 0, 0, 0, 0}, {angle - 1, 1, 0, 0, 0, 0}} {
			d.add(1, d.function("nonneg", 1), mat.NewDense(1, unknowns, row), make([]float64, unknowns), []float64{-1})
		}
		if conflict := d.refuter().Conflict(500); conflict != "" {
			t.Errorf("angle %g: %s", angle, conflict)
		}
	}
}

func TestConflictNamesItsConstraints(t *testing.T) {
	for seed := range uint64(40) {
		d := newDraft(t, seed, float64(seed%2))
		x, a, nonneg := d.point(), d.matrix(2), d.function("nonneg", 2)
		var opposite mat.Dense
		opposite.Scale(-1, a)
		d.add(1, nonneg, a, x, []float64{0, 0}).Text = "above"
		d.add(1, nonneg, d.matrix(2), x, []float64{1e3, 1e3}).Text = "slack"
		d.add(1, nonneg, &opposite, x, []float64{-0.01, 1}).Text = "below"
		if conflict := d.refuter().Conflict(500); !strings.HasSuffix(conflict, ": above; below") {
			t.Errorf("seed %d: got %q", seed, conflict)
		}
	}
}

func TestBoundedProblemsHaveNoEscape(t *testing.T) {
	for seed := range uint64(300) {
		s := plant(newDraft(t, seed, float64(seed%5)), true)
		downhill := floats.ScaleTo(make([]float64, unknowns), -1, s.Linear)
		directions := [][]float64{downhill, make([]float64, unknowns), s.point(), s.point()}
		for j, slope := range downhill {
			directions = append(directions, make([]float64, unknowns))
			directions[len(directions)-1][j] = slope
		}
		for _, direction := range directions {
			if escape := s.refuter().Escape(direction, true); escape != "" {
				t.Errorf("seed %d, direction %g: %s", seed, direction, escape)
			}
		}
	}
}

// weight·‖x‖₁ − Σ x is unbounded on x ≥ 0 just if the weight is below 1.
func TestEscapeNeedsAFallAndAFeasiblePoint(t *testing.T) {
	for _, c := range []struct {
		weight, sign      float64
		feasible, escapes bool
	}{{0.999, 1, true, true}, {1, 1, true, false}, {1 + 1e-12, 1, true, false}, {0.5, -1, true, false}, {0.5, 1, false, false}} {
		d, zero := newDraft(t, 1, 0), make([]float64, unknowns)
		d.Linear = floats.ScaleTo(make([]float64, unknowns), -c.sign, d.units)
		d.add(c.weight, d.function("l1", unknowns), d.selection(unknowns), zero, zero)
		d.add(1, d.function("nonneg", unknowns), d.selection(unknowns), zero, zero)
		downhill := floats.ScaleTo(make([]float64, unknowns), -1, d.Linear)
		if escape := d.refuter().Escape(downhill, c.feasible); (escape != "") != c.escapes {
			t.Errorf("%+v: got %q", c, escape)
		}
	}
}
