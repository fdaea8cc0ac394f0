package proxrules

import (
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/solvers"
)

func TestDefaultStartLeavesASaddle(t *testing.T) {
	for name, text := range map[string]string{
		"phase retrieval":         "data P = randn([120, 12], seed=8)\nsqnorm(abs2(P x) - abs2(P v))",
		"complex phase retrieval": "data P = randn([150, 12], seed=8) + 1i*randn([150, 12], seed=9)\nsqnorm(abs2(P x) - abs2(P (v + 1i*w)))",
		"in large units":          "data P = randn([120, 12], seed=8)\nsqnorm(abs2(P x) - 1e12*abs2(P v))",
		"factorisation":           "var U[30, 2]\nvar W[2, 12]\nsqnorm(U @ W - T[:, :2] @ A[:2])",
		"non-negative factors":    "var U[30, 2]\nvar W[2, 12]\nsqnorm(U @ W - abs(T[:, :2]) @ abs(A[:2])) s.t. U >= 0, W >= 0",
	} {
		t.Run(name, func(t *testing.T) {
			plan := planOf(t, text, "")
			atZero := plan.evaluate(make([]float64, plan.graph.Size)).Objective
			if result := solved(t, plan, solvers.Stationary); result.Objective > 1e-9*atZero {
				t.Errorf("objective %g, from %g at zero; an exact fit exists", result.Objective, atZero)
			}
		})
	}
}

func TestGivenStartPicksTheMinimum(t *testing.T) {
	for start, want := range map[string]float64{"0.4": 1, "-3": -1} {
		result := solved(t, planOf(t, "var x[1] = "+start+"\nsqnorm(x^2 - 1) + 1", ""), solvers.Stationary)
		if math.Abs(result.X[0]-want) > 1e-5 {
			t.Errorf("from %s: x = %g, want %g", start, result.X[0], want)
		}
	}
}

func TestNonConvexTermsEndStationary(t *testing.T) {
	const sparse = "data P = randn([40, 60], seed=8)/6\ndata s = pad([3, -2, 0, 0, 4], 0, after=55)\n"
	const outliers = "data z = T v + 0.01*b + pad([50, -80, 60], 0, after=27)\n"
	for _, c := range []struct {
		text, truth string
		within      float64
	}{
		{sparse + "sqnorm(P x - P s) + 0.3*l0(x)", sparse + "s", 1e-4},
		{sparse + "sqnorm(P x - P s) s.t. l0(x) <= 3", sparse + "s", 1e-4},
		{sparse + "sqnorm(P x - P s) + mcp(x, 0.3)", sparse + "s", 1e-4},
		{sparse + "sqnorm(P x - P s) + 0.01*l1_minus_l2(x)", sparse + "s", 0.02},
		{outliers + "robust(T x - z)", "v", 0.2},
		{outliers + `robust(T x - z, kind="tukey", scale="mad")`, "v", 0.03},
		{outliers + "robust(T x - z) + 0.01*l1(diff(x, order=2))", "v", 0.2},
		{"data z = cumsum(pad([2], 20, after=19))\nsqnorm(x - z - 0.05*randn(40, seed=1)) + mcp(diff(x), 0.5)", "cumsum(pad([2], 20, after=19))", 0.05},
		{"sqnorm(x - [1, 2, 3]) s.t. l0(x) <= 1, x <= 2.5", "[0, 0, 2.5]", 1e-5},
		{"data n = poisson(20*phantom(12) + 5, seed=1)\nrobust(x - n, model=x) + 0.1*tv(x) s.t. x >= 0.1", "20*phantom(12) + 5", 20},
		{"robust(x - V, scale=0.2) + 0.5*tv(x) s.t. x >= 0", "phantom(40)", 1},
	} {
		t.Run(c.text, func(t *testing.T) {
			plan := planOf(t, c.text, "")
			if plan.Explain().Convex {
				t.Error("explained as convex")
			}
			result := solved(t, plan, solvers.Stationary)
			miss, _ := evaluated(t, c.truth)
			vec.Sub(nil, miss, miss, result.X)
			if worst := vec.MaxAbs(nil, miss); worst > c.within || !math.IsInf(result.Gap, 1) {
				t.Errorf("%g from the truth, with the gap %g", worst, result.Gap)
			}
		})
	}
}

func TestSolvesStayInsideTheDomain(t *testing.T) {
	const counts = "data n = poisson(3*abs(T) abs(v)/12, seed=1)\n"
	for _, text := range []string{
		counts + "kl(abs(T) x, n) s.t. x >= 0",
		counts + "var x = -1 + 0*v\nkl(abs(T) x, n) + 0.1*l1(x)",
		"data n = poisson(5*phantom(24), seed=1)\nkl(conv(k, x), n) + 0.3*tv(x) s.t. x >= 0",
		"dot(abs(w) + 1, x) - sum(log(x))",
		"minimize -sum(log(T x + 1 + abs(b))) + sqnorm(x)",
		"minimize -sum(log(x - 5)) + sqnorm(x - v)",
		"maximize entropy(x) s.t. sum(x) == 1, dot(w, x) == 1",
		"var X[12, 12]\n-logdet(X) + dot(T' @ T/30, X) + 0.1*l1(X)",
		"sqnorm(log(x) - v/4) + 1",
	} {
		t.Run(text, func(t *testing.T) {
			plan := planOf(t, text, "")
			var seen []float64
			result, err := plan.Solve(t.Context(), solvers.Settings{CheckEvery: 1, Observe: func(p solvers.Progress) bool {
				seen = append(seen, p.Objective)
				return true
			}}, nil)
			if err != nil || !result.Status.Solved() {
				t.Fatalf("%v %+v", err, result)
			}
			if i := slices.IndexFunc(seen, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); i >= 0 {
				t.Errorf("the objective is %g after iteration %d", seen[i], i+1)
			}
		})
	}
}
