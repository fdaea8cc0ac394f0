package proxrules

import (
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/solvers"
)

func TestStrongConvexityIsThatOfTheFinalProx(t *testing.T) {
	for source, want := range map[string]float64{
		"0.5*sqnorm(x - V) + 0.1*tv(x)":                                     1,
		"3*sqnorm(x - V) + 0.1*tv(x) s.t. 0 <= x <= 1":                      6,
		"sqnorm(2*x - V) + sqnorm(x) + l1(x) + 0.1*tv(x)":                   10,
		"sqnorm((1 + m) .* x - V) + 0.1*tv(x) s.t. x >= 0":                  2,
		"sqnorm(m .* x - V) + 0.1*tv(x) s.t. x >= 0":                        0,
		"sqnorm(conv(k, x) - V) + 0.1*tv(x)":                                0,
		"var x[12]\nsqnorm(x[:6]) + l1(A x - y)":                            0,
		"var x[12]\nvar z[8]\nsqnorm(x) + l1(A x - y - z)":                  0,
		"var x[12]\nvar z[12]\nsqnorm(x) + 2*sqnorm(z) + l1(A x + A z - y)": 2,
	} {
		p := planOf(t, source, "pdhg")
		b, err := p.bind(t.Context(), p.layout)
		if err != nil {
			t.Fatal(err)
		}
		if got := b.problem.StrongConvexity; math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: the modulus is %g, want %g", source, got, want)
		}
	}
}

// With x = d .* z, ‖x‖² has the modulus 2·min d² in z.
func TestStrongConvexityFollowsEquilibration(t *testing.T) {
	p := planOf(t, "var x[3]\nsqnorm(x - 1) + l1([[1000, 1, 0.01], [2000, -1, 0.03]] @ x - 1) s.t. x >= 0", "pdhg")
	b, err := p.bind(t.Context(), p.layout)
	if err != nil {
		t.Fatal(err)
	}
	d := b.toX([]float64{1, 1, 1})
	least := min(d[0], d[1], d[2])
	if got := b.problem.StrongConvexity; least == 1 || got != 2*least*least {
		t.Errorf("the modulus is %g with the factors %v", got, d)
	}
}

// Under so heavy a weight the solution is the mean, which acceleration nears slowly.
func TestPDHGStartsAcceleratedOnSmallDenoisingAndFallsBack(t *testing.T) {
	p := planOf(t, "0.5*sqnorm(x - V) + 5*tv(x)", "pdhg")
	run := func(most int, options map[string]string) *Result {
		result, err := p.Solve(t.Context(), solvers.Settings{Tol: 1e-10, MaxIterations: most, Options: options}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	always := map[string]string{"accelerate": "true"}
	if !slices.Equal(run(50, nil).X, run(50, always).X) {
		t.Error("the first steps are not accelerated")
	}
	result := run(4000, nil)
	mean, _ := evaluated(t, "sum(V)/1600")
	if off := max(slices.Max(result.X)-mean[0], mean[0]-slices.Min(result.X)); result.Status != solvers.Converged || off > 1e-6 {
		t.Errorf("%s after %d iterations, off by %g", result.Status, result.Iterations, off)
	}
	if run(4000, always).Status.Solved() {
		t.Error("the problem is too easy to show the fallback")
	}
}
