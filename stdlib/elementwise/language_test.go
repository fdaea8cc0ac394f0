package elementwise_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/graph"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/builtin"
)

func parse(t *testing.T, text string) *dsl.File {
	t.Helper()
	file, err := dsl.Parse("test", text)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestValues(t *testing.T) {
	for text, want := range map[string][]float64{
		"max([1, -2, 3])":                    {3},
		"min([1, -2, 3])":                    {-2},
		"max(0, [1, -2])":                    {1, 0},
		"min([[1, 5], [7, 0]], [2, 3])":      {1, 3, 2, 0},
		"max([2, -inf], [[1, 5], [7, 0]])":   {2, 5, 7, 0},
		"abs([3e150 + 4e150i, -2]) / 1e150":  {5, 2e-150},
		"abs2([3 - 4i, -2])":                 {25, 4},
		"sqrt([0, 6.25])":                    {0, 2.5},
		"log(exp([-2, 3]))":                  {-2, 3},
		"sin(pi/6) + 10*cos(pi/3)":           {5.5},
		"tanh(log(2))":                       {0.6},
		"sigmoid(log(3))":                    {0.75},
		"exp(softplus([log(3), -1e150, 0]))": {4, 1, 2},
	} {
		got, err := graph.Eval(t.Context(), parse(t, text), graph.Config{Library: builtin.Library()})
		if err != nil || !floats.EqualApprox(got.Data, want, 1e-14) {
			t.Errorf("%s = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestCurvatureAndInferredShape(t *testing.T) {
	for text, want := range map[string]stdlib.Curvature{
		"sum(max(x, [1, 2, 3]))":              stdlib.Convex,
		"sum(max([1, 2, 3], exp(x)))":         stdlib.Convex,
		"sum(min(log(x), [1, 2, 3]))":         stdlib.Concave,
		"sum(max(abs(x - [1, 2, 3]), 2*x))":   stdlib.Convex,
		"max(x .* [1, 2, 3])":                 stdlib.Convex,
		"min(x - [1, 2, 3])":                  stdlib.Concave,
		"sum(sqrt(abs(x - [1, 2, 3])))":       stdlib.Indefinite,
		"sum((abs2(x) - [1, 2, 3])^1.5)":      stdlib.Indefinite,
		"sum(softplus(abs2(x) - [1, 2, 3]))":  stdlib.Convex,
		"sum(sigmoid(softplus(x)-[1, 2, 3]))": stdlib.Indefinite,
	} {
		g, err := graph.Build(t.Context(), parse(t, text), graph.Config{Library: builtin.Library()})
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := g.Objective.Curvature(); got != want || g.Size != 3 {
			t.Errorf("%s has curvature %d in %d unknowns, want %d in 3", text, got, g.Size, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"max([1, 2], [1, 2, 3])": "max can't compare a vector of 2 with a vector of 3",
		"min(2i, 0)":             "u must be real",
		"softplus(1i)":           "u must be real",
	} {
		_, err := graph.Eval(t.Context(), parse(t, text), graph.Config{Library: builtin.Library()})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", text, err, want)
		}
	}
}
