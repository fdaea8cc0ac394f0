package main

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/prox/prox/internal/sharedtest"
)

func TestReferenceCases(t *testing.T) {
	root := sharedtest.Path(t, "cases")
	folders, err := os.ReadDir(root)
	if err != nil || len(folders) == 0 {
		t.Fatalf("no reference cases: %v", err)
	}
	for _, folder := range folders {
		t.Run(folder.Name(), func(t *testing.T) {
			if folder.Name() == "photo-deblur" && testing.Short() {
				t.Skip("skipped: a full-size photograph")
			}
			checkCase(t, filepath.Join(root, folder.Name()))
		})
	}
}

func checkCase(t *testing.T, dir string) {
	want := decode[struct{ Objective, Tol float64 }](t, readText(t, filepath.Join(dir, "expected.json")))
	s := solveFile(t, filepath.Join(dir, "problem.prox"))
	if s.Status != "converged" {
		t.Errorf("status %s", s.Status)
	}

	objective, size := s.value(t, "%s", s.text(s.file.Objective.Value)), math.Abs(want.Objective)
	if !(math.Abs(objective-s.Objective) <= 1e-10*size) {
		t.Errorf("the objective is reported as %v, but is %v at the written point", s.Objective, objective)
	}
	if !(math.Abs(objective-want.Objective) <= 10*want.Tol*size) {
		t.Errorf("objective %v, want %v", objective, want.Objective)
	}
	known := min(want.Tol/100, 1e-7) * size // the accuracy of the expected value
	if excess := objective - want.Objective; s.Gap != nil && *s.Gap < excess-known {
		t.Errorf("the gap %g is below the true error %g", *s.Gap, excess)
	}

	violations := map[string]string{
		"<=": "linf(max((%s) - (%s), 0))", ">=": "linf(min((%s) - (%s), 0))", "==": "linf((%s) - (%s))", "in": "dist(%s, %s)",
	}
	for _, c := range s.file.Constraints {
		for i, relation := range c.Relations {
			left, right := s.text(c.Operands[i]), s.text(c.Operands[i+1])
			scale := s.value(t, "linf(%s)", left)
			if relation != "in" {
				scale = max(scale, s.value(t, "linf(%s)", right))
			}
			if v := s.value(t, violations[relation], left, right); !(v <= 10*want.Tol*scale) {
				t.Errorf("%s %s %s is violated by %g, at a scale of %g", left, relation, right, v, scale)
			}
		}
	}
}
