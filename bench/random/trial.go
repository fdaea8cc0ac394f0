package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/prox/prox"
)

const (
	allowedError = 10 * 1e-6 // ten times the default tolerance
	zeroLevel    = 1e-8      // an optimum below this share of the scale counts as zero,
	allowedZero  = 1e-7      // and then the error may be this share of the scale
)

// reference is the content of expected.json.
type reference struct {
	Status                     prox.Status
	Objective, Accuracy, Scale float64
}

func (r reference) atZero() bool { return math.Abs(r.Objective) < zeroLevel*r.Scale }

// size is what errors and gaps are relative to.
func (r reference) size() float64 {
	if r.atZero() {
		return r.Scale
	}
	return math.Abs(r.Objective)
}

type verdict string

const (
	right         verdict = "ok"
	declined      verdict = "declined"
	refused       verdict = "ERROR"
	unconverged   verdict = "unconverged"
	missedVerdict verdict = "missed"
	wrongAnswer   verdict = "WRONG"
	wrongVerdict  verdict = "WRONG-VERDICT"
	falseGap      verdict = "FALSE-GAP"
)

// trial is one problem and what Prox made of it.
type trial struct {
	name, text string
	maximize   bool
	want       reference
	got        prox.Result
	refusal    error // from Prox, in place of a result
	forced     bool  // the solver was named
}

func (t *trial) run(folder string, options prox.Options) error {
	t.name, t.forced = filepath.Base(folder), options.Solver != ""
	content, err := os.ReadFile(filepath.Join(folder, "expected.json"))
	if err != nil {
		return err
	}
	if err := json.Unmarshal(content, &t.want); err != nil {
		return fmt.Errorf("%s: %w", folder, err)
	}
	path := filepath.Join(folder, "problem.prox")
	source, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(source)) {
		if !strings.HasPrefix(line, "data ") {
			t.text += strings.TrimSpace(line) + "; "
		}
	}
	t.text, t.maximize = strings.TrimSuffix(t.text, "; "), strings.Contains(t.text, "maximize ")
	t.refusal = t.solve(path, options)
	return nil
}

func (t *trial) solve(path string, options prox.Options) error {
	program, err := prox.CompileFile(path)
	if err != nil {
		return err
	}
	problem, err := program.Bind(context.Background(), nil)
	if err != nil {
		return err
	}
	result, err := problem.Solve(context.Background(), options)
	if err == nil {
		t.got = *result
	}
	return err
}

// excess is how much worse than the optimum the objective is. It is negative at
// a point that gains from violating a constraint.
func (t *trial) excess() float64 {
	if t.maximize {
		return t.want.Objective - t.got.Objective
	}
	return t.got.Objective - t.want.Objective
}

func (t *trial) hasGap() bool { return t.refusal == nil && !math.IsInf(t.got.Gap, 1) }

// gapIsFalse reports whether the gap claims a bound that the optimum breaks.
func (t *trial) gapIsFalse() bool {
	return t.want.Status == prox.Converged && t.hasGap() && t.excess()-t.want.Accuracy > t.got.Gap
}

func (t *trial) verdict() verdict {
	claimed := t.got.Status.Solved() || t.got.Status == prox.Infeasible || t.got.Status == prox.Unbounded
	allowed := allowedError
	if t.want.atZero() {
		allowed = allowedZero
	}
	switch {
	case t.refusal != nil && t.forced:
		return declined
	case t.refusal != nil:
		return refused
	case claimed && t.got.Status != t.want.Status:
		return wrongVerdict
	case t.got.Status == prox.Converged && !(math.Abs(t.excess()) <= allowed*t.want.size()+t.want.Accuracy):
		return wrongAnswer
	case t.gapIsFalse():
		return falseGap
	case claimed:
		return right
	case t.want.Status == prox.Converged:
		return unconverged
	}
	return missedVerdict
}

// writePoint stores a converged answer, with complex elements as pairs.
func (t *trial) writePoint(dir string) error {
	path := filepath.Join(dir, t.name+".json")
	if t.got.Status != prox.Converged {
		return os.RemoveAll(path) // an earlier run's point is not this run's answer
	}
	variables := map[string][]float64{}
	for name, a := range t.got.Variables {
		variables[name] = a.Real
		for _, v := range a.Complex {
			variables[name] = append(variables[name], real(v), imag(v))
		}
	}
	content, err := json.Marshal(map[string]any{"objective": t.got.Objective, "variables": variables})
	if err != nil {
		return fmt.Errorf("%s: %w", t.name, err)
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o600)
}
