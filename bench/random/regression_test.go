package main

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/prox/prox"
)

// testdata holds the generator's problems on which a solve has failed.
func checkFolder(t *testing.T, name string, options prox.Options, accepted ...verdict) {
	t.Helper()
	folders, err := filepath.Glob(filepath.Join("testdata", name, "*"))
	if err != nil || len(folders) == 0 {
		t.Fatalf("no problems in %s: %v", name, err)
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			var c trial
			if err := c.run(folder, options); err != nil {
				t.Fatal(err)
			}
			if !slices.Contains(accepted, c.verdict()) {
				t.Errorf("%s: %s ends %s at %v with the gap %g; want %+v", c.verdict(), c.got.Solver, c.got.Status, c.got.Objective, c.got.Gap, c.want)
			}
		})
	}
}

func TestHardProblemsConverge(t *testing.T) { checkFolder(t, "solved", prox.Options{}, right) }

// A bound that was found far from the optimum must allow for the rounding there.
func TestGapsOfAWanderingSolverAreTrue(t *testing.T) {
	checkFolder(t, "wandering", prox.Options{Solver: "ladmm"}, right, unconverged)
}

// These take very many iterations, or more than the default limit.
func TestSlowProblemsAreNotMisjudged(t *testing.T) {
	checkFolder(t, "slow", prox.Options{MaxIterations: 20_000}, right, unconverged, missedVerdict)
}
