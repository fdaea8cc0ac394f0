package graph

import (
	"slices"
	"testing"

	"github.com/prox/prox/stdlib"
)

// Each text is that of a node, and is true of it.
func TestText(t *testing.T) {
	for program, texts := range map[string][]string{
		"l1(c - x)":                       {"-x", "c - x"},
		"l1(x - c) - dot(c, x)":           {"-dot(c, x)"},
		"l1(x - c) - (x[0] + x[1])":       {"-(x[0] + x[1])"},
		"l1(x - c) - 2*entropy(x)":        {"-entropy(x)", "entropy(x)", "-2*entropy(x)"},
		"l1(x - c) - min(x) + l2(-x)":     {"-x", "-min(x)"},
		"l1(x - c) + tv(x) + l2(grad(x))": {"grad(x)", "tv(x)"},
		"x' (-eye(4)) x":                  {"-x' (-eye(4)) x"},

		"let f(u, v) = l1(u - v); f(x, c) + f(2*x, x + c)": {"l1(x - c)", "l1(2*x - (x + c))"},
		"let f(u) = l1(A u); let g(u) = f(u - c); g(2*x)":  {"l1(A (2*x - c))"},
		"let f(delta) = huber(delta, delta=2); f(x - c)":   {"huber(x - c, delta=2)"},
		"let f(u) = (u[0] + 1)^2; l1(x - c) + f(x + c)":    {"((x + c)[0] + 1)^2"},
	} {
		var got []string
		for _, n := range below(mustBuild(t, program).Objective) {
			got = append(got, n.Text())
		}
		for _, text := range texts {
			if !slices.Contains(got, text) {
				t.Errorf("%s: no node is %q, among %q", program, text, got)
			}
		}
	}
}

func TestTextTimes(t *testing.T) {
	sum := mustBuild(t, "l1(x - c) + l2(x)").Objective
	inner := mustBuild(t, "entropy(x - c)").Objective.Inputs()[0]
	got := []string{sum.TextTimes(2), sum.Inputs()[1].TextTimes(-1), inner.TextTimes(0.5), inner.TextTimes(-1)}
	if want := []string{"2*(l1(x - c) + l2(x))", "-l2(x)", "-0.5*entropy(x - c)", "entropy(x - c)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCurvatureOfOtherSpellings(t *testing.T) {
	for want, programs := range map[stdlib.Curvature][]string{
		stdlib.Convex: {
			"logsumexp(x^2)", "max(exp(x))", "sum(abs(x)^1.5)", "max(abs(x))", "sqnorm(abs(C x))", "mean(x^2)",
			"x' A' A x", "dot(x, abs(c) .* x)", "(x - c)' (Q' @ Q) (x - c)", "0.5*x'*x", "x' (Q - Q' + eye(4)) x",
		},
		stdlib.Concave:    {"min(log(x))", "x' (-A' @ A) x"},
		stdlib.Indefinite: {"logsumexp(-x^2)", "min(abs(x))", "x' (Q - eye(4)) x", "x' ([1, 1, 1, -1e-30] .* x)", "x' (Q x - c)"},
	} {
		for _, program := range programs {
			if got := mustBuild(t, "var x[4]; "+program).Objective.Curvature(); got != want {
				t.Errorf("%s has curvature %v, not %v", program, got, want)
			}
		}
	}
}
