package prox_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/prox/prox"
	"github.com/prox/prox/internal/sharedtest"
)

// referenceCase is a problem whose optimum was computed independently.
type referenceCase struct {
	Group     string
	Objective float64
	Tol       float64

	name, dir string
}

func referenceCases(t testing.TB) (cases []referenceCase) {
	t.Helper()
	dirs, err := filepath.Glob(filepath.Join(sharedtest.Path(t, "cases"), "*"))
	if err != nil || len(dirs) == 0 {
		t.Fatalf("no reference cases: %v", err)
	}
	for _, dir := range dirs {
		c := referenceCase{name: filepath.Base(dir), dir: dir}
		content, err := os.ReadFile(filepath.Join(dir, "expected.json"))
		if err == nil {
			err = json.Unmarshal(content, &c)
		}
		if err != nil {
			t.Fatal(err)
		}
		cases = append(cases, c)
	}
	return cases
}

func (c referenceCase) bind(t testing.TB) *prox.Problem {
	t.Helper()
	program, err := prox.CompileFile(filepath.Join(c.dir, "problem.prox"))
	if err != nil {
		t.Fatal(err)
	}
	problem, err := program.Bind(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// check holds a solve to the tolerance itself, and its gap to the true error.
func (c referenceCase) check(t *testing.T, o prox.Options) *prox.Result {
	t.Helper()
	result, err := c.bind(t).Solve(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	size, wrong := math.Abs(c.Objective), math.Abs(result.Objective-c.Objective)
	t.Logf("%s, %d iterations, %v, error %.1e, gap %.1e", result.Solver, result.Iterations, result.Elapsed, wrong/size, result.Gap/size)
	known := c.Tol / 100 * size // the accuracy of the expected value, or better
	if c.Tol > 1e-6 {
		known /= 10
	}
	switch {
	case result.Status != prox.Converged:
		t.Errorf("status %s %s", result.Status, result.Detail)
	case !(wrong <= c.Tol*size+known):
		t.Errorf("objective %v, want %v", result.Objective, c.Objective)
	case !(result.Infeasibility <= c.Tol):
		t.Errorf("infeasibility %g", result.Infeasibility)
	case !(result.Gap >= wrong-known):
		t.Errorf("the gap %g is below the true error %g", result.Gap, wrong)
	}
	return result
}

func TestReferenceCases(t *testing.T) {
	for _, c := range referenceCases(t) {
		t.Run(c.name, func(t *testing.T) {
			if result := c.check(t, prox.Options{}); math.IsInf(result.Gap, 1) {
				t.Error("there is no duality gap")
			}
		})
	}
}

func TestReferenceCasesWithForcedSolvers(t *testing.T) {
	for _, c := range referenceCases(t) {
		for _, solver := range []string{"admm", "pdhg"} {
			if c.Tol <= 1e-6 {
				t.Run(solver+"/"+c.name, func(t *testing.T) { c.check(t, prox.Options{Solver: solver}) })
			}
		}
	}
}
