package main

import (
	"errors"
	"math"
	"testing"

	"github.com/prox/prox"
)

func TestVerdict(t *testing.T) {
	ten := reference{Status: prox.Converged, Objective: 10, Accuracy: 1e-9, Scale: 100}
	zero := reference{Status: prox.Converged, Objective: 1e-12, Accuracy: 1e-11, Scale: 100}
	infeasible := reference{Status: prox.Infeasible}
	noGap := math.Inf(1)
	ended := func(status prox.Status, objective, gap float64) prox.Result {
		return prox.Result{Status: status, Objective: objective, Gap: gap}
	}
	for _, c := range []struct {
		trial trial
		want  verdict
	}{
		{trial{name: "near", want: ten, got: ended(prox.Converged, 10+9e-5, noGap)}, right},
		{trial{name: "too high", want: ten, got: ended(prox.Converged, 10+2e-4, noGap)}, wrongAnswer},
		{trial{name: "too low", want: ten, got: ended(prox.Converged, 10-2e-4, 0)}, wrongAnswer},
		{trial{name: "not a number", want: ten, got: ended(prox.Converged, math.NaN(), noGap)}, wrongAnswer},
		{trial{name: "near zero", want: zero, got: ended(prox.Converged, 9e-6, noGap)}, right},
		{trial{name: "far from zero", want: zero, got: ended(prox.Converged, 2e-5, noGap)}, wrongAnswer},
		{trial{name: "small gap", want: ten, got: ended(prox.Converged, 10+1e-6, 1e-7)}, falseGap},
		{trial{name: "small gap of a maximum", maximize: true, want: ten, got: ended(prox.Converged, 10-1e-6, 1e-7)}, falseGap},
		{trial{name: "small gap at a limit", want: ten, got: ended(prox.IterationLimit, 12, 1)}, falseGap},
		{trial{name: "limit", want: ten, got: ended(prox.IterationLimit, 12, 3)}, unconverged},
		{trial{name: "false infeasibility", want: ten, got: ended(prox.Infeasible, 0, noGap)}, wrongVerdict},
		{trial{name: "false solution", want: infeasible, got: ended(prox.Converged, 0, noGap)}, wrongVerdict},
		{trial{name: "missed", want: infeasible, got: ended(prox.IterationLimit, 0, noGap)}, missedVerdict},
		{trial{name: "error", want: ten, refusal: errors.New("no rule")}, refused},
	} {
		if got := c.trial.verdict(); got != c.want {
			t.Errorf("%s: got %s, want %s", c.trial.name, got, c.want)
		}
	}
}
