package prox_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/prox/prox"
)

func TestReferenceCasesWithCDAndLBFGS(t *testing.T) {
	fitting := map[string][]string{
		"cd":    {"huber-lasso", "lasso-diabetes", "lasso-sparse", "logistic-l1", "nnls", "ridge-weighted"},
		"lbfgs": {"hyperbolic", "nnls", "ridge-weighted"},
	}
	for _, c := range referenceCases(t) {
		for solver, names := range fitting {
			if slices.Contains(names, c.name) {
				t.Run(solver+"/"+c.name, func(t *testing.T) { c.check(t, prox.Options{Solver: solver}) })
			}
		}
	}
}

// regressionTable is a random regression, of which a program uses some parts.
type regressionTable struct {
	rows, cols int
	seed       uint64
	sparse     bool
	// raw gives the columns strong correlations, large means and scales far apart.
	raw bool
}

func (r regressionTable) data(unit float64) prox.Data {
	random := rand.New(rand.NewPCG(r.seed, 7))
	dense, sparse := make([]float64, r.rows*r.cols), prox.Sparse{Rows: r.rows, Cols: r.cols}
	y, labels, w, v := make([]float64, r.rows), make([]float64, r.rows), make([]float64, r.rows), make([]float64, r.cols)
	for i := range r.rows {
		common := random.NormFloat64()
		for j := range r.cols {
			a := random.NormFloat64()
			if r.sparse && (random.IntN(5) > 0 || j == 5) {
				continue
			}
			if j < 4 {
				y[i] += a
			}
			if r.raw {
				a = (0.05*a + common + 100) * math.Pow(10, float64(j%5-2))
			}
			dense[i*r.cols+j] = unit * a
			sparse.Row, sparse.Col, sparse.Values = append(sparse.Row, i), append(sparse.Col, j), append(sparse.Values, unit*a)
		}
		y[i] = unit * (y[i] + random.NormFloat64() + 0.5)
		labels[i], w[i] = math.Copysign(1, y[i]), float64(i%4)
	}
	for j := range v {
		v[j] = float64(1+j%3) / 2
	}
	data := prox.Data{"A": prox.Array{Shape: []int{r.rows, r.cols}, Real: dense}, "y": y, "labels": labels, "w": w, "v": v}
	if r.sparse {
		data["A"] = sparse
	}
	return data
}

// bind declares the data, and x unless the source does.
func (r regressionTable) bind(t *testing.T, source string, unit float64) *prox.Problem {
	t.Helper()
	head := "data A\ndata y\ndata labels\ndata w\ndata v\n"
	if !strings.Contains(source, "var x") {
		head += fmt.Sprintf("var x[%d]\n", r.cols)
	}
	if strings.Contains(source, "+ b") {
		head += "var b[1]\n"
	}
	program, err := prox.Compile(head + source)
	if err != nil {
		t.Fatal(err)
	}
	problem, err := program.Bind(t.Context(), r.data(unit))
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func solveRegression(t *testing.T, p *prox.Problem, o prox.Options) *prox.Result {
	t.Helper()
	result, err := p.Solve(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	if !result.Status.Solved() {
		t.Fatalf("%s ended %s after %d iterations, at %g with gap %g: %s", o.Solver, result.Status, result.Iterations, result.Objective, result.Gap, result.Detail)
	}
	return result
}

var (
	smoothRegressions = []string{
		"sqnorm(A x - y, weights=w) + sqnorm(x - v) s.t. x >= 0",
		"logistic(labels .* (A x + b)) + 0.1*sqnorm(x)",
		"huber(A x + b - y, delta=0.3) + sqnorm(x) + 0.1*dot(v, x) s.t. -0.1 <= x <= v, b >= 1",
	}
	sparseRegressions = []string{
		"0.5*sqnorm(A x + b - y) + 2*l1(x)",
		"sqnorm(y - 2*(A x)) + l1(v .* x) + 0.3*sqnorm(x)",
		"sqnorm(w .* (A x - y)) + 5*l1(x[2:]) s.t. -0.2 <= x <= 0.5",
		"logistic(labels .* (A x + b)) + 0.5*l1(x)",
		"huber(A x + b - y, delta=0.05) + 0.1*l1(x)",
		"sqnorm(max(1 - labels .* (A x + b), 0)) + l1(x) s.t. x >= 0",
		"sum(softplus(A x + b .* w)) - dot(0.5 + 0.5*labels, A x + b .* w) + l1(x)",
	}
	regressionTables = []regressionTable{{rows: 80, cols: 12}, {rows: 30, cols: 150, seed: 1}, {rows: 60, cols: 90, seed: 2, sparse: true}}
)

func TestCDAndLBFGSAgreeWithADMM(t *testing.T) {
	for _, table := range regressionTables {
		for i, source := range slices.Concat(smoothRegressions, sparseRegressions) {
			t.Run(fmt.Sprint(table, source), func(t *testing.T) {
				want := solveRegression(t, table.bind(t, source, 1), prox.Options{Solver: "admm"})
				for _, solver := range []string{"cd", "lbfgs"}[:2-min(i/len(smoothRegressions), 1)] {
					got := solveRegression(t, table.bind(t, source, 1), prox.Options{Solver: solver})
					if !(math.Abs(got.Objective-want.Objective) <= 2e-6*math.Abs(want.Objective)) || got.Infeasibility != 0 {
						t.Errorf("%s gives %v with infeasibility %g, and admm %v", solver, got.Objective, got.Infeasibility, want.Objective)
					}
				}
			})
		}
	}
}

func TestCDNeedsFewRoundsOnRawColumns(t *testing.T) {
	for _, table := range []regressionTable{{rows: 200, cols: 30, raw: true}, {rows: 40, cols: 100, raw: true}} {
		for _, source := range slices.Concat(smoothRegressions, sparseRegressions) {
			t.Run(fmt.Sprint(table, source), func(t *testing.T) {
				result := solveRegression(t, table.bind(t, source, 1), prox.Options{Solver: "cd", MaxIterations: 30})
				if result.Gap > 1e-6*math.Abs(result.Objective) && !math.IsInf(result.Gap, 1) {
					t.Errorf("the gap is %g at %g", result.Gap, result.Objective)
				}
			})
		}
	}
}

// The slope of the loss is that of the penalty on the support, and at most λ elsewhere.
func TestCDMeetsTheOptimalityConditions(t *testing.T) {
	const λ = 8.0
	for penalty, slope := range map[string]func(a float64) float64{
		"8*l1(x)":               func(float64) float64 { return λ },
		"mcp(x, 8, gamma=0.1)":  func(a float64) float64 { return max(λ-10*a, 0) },
		"80*scad(x, 0.1, a=10)": func(a float64) float64 { return 80 * min(0.1, max(1-a, 0)/9) },
	} {
		table := regressionTable{rows: 60, cols: 100}
		data := table.data(1)
		x := solveRegression(t, table.bind(t, "0.5*sqnorm(A x - y) + "+penalty, 1), prox.Options{Solver: "cd", Tol: 1e-10}).Variables["x"].Real
		a, pull := data["A"].(prox.Array).Real, make([]float64, table.cols)
		for i, residual := range data["y"].([]float64) {
			for j, v := range x {
				residual -= a[i*table.cols+j] * v
			}
			for j := range x {
				pull[j] += a[i*table.cols+j] * residual
			}
		}
		for j, v := range x {
			if v == 0 && math.Abs(pull[j]) > λ*(1+1e-6) || v != 0 && math.Abs(pull[j]-math.Copysign(slope(math.Abs(v)), v)) > 1e-6*λ {
				t.Errorf("%s: x[%d] = %g is pulled by %g", penalty, j, v, pull[j])
			}
		}
	}
}

func TestCDAndLBFGSIgnoreUnits(t *testing.T) {
	table := regressionTable{rows: 50, cols: 80}
	for _, c := range []struct{ solver, source string }{
		{"cd", "%g*(sqnorm(A x - y) + %g*l1(x))"},
		{"cd", "%g*(huber(A x - y, delta=sqrt(%[2]g)) + %[2]g*l1(x))"},
		{"lbfgs", "%g*(sqnorm(A x - y) + %g*sqnorm(x)) s.t. x >= 0"},
	} {
		solve := func(weight, unit float64) *prox.Result {
			return solveRegression(t, table.bind(t, fmt.Sprintf(c.source, weight, unit*unit), unit), prox.Options{Solver: c.solver, CheckEvery: 1})
		}
		want := solve(1, 1)
		for _, scale := range [][2]float64{{1e6, 1}, {1e-6, 1}, {1, 1e6}, {1, 1e-6}} {
			got := solve(scale[0], scale[1])
			objective := got.Objective / (scale[0] * scale[1] * scale[1])
			if math.Abs(objective/want.Objective-1) > 2e-6 || got.Iterations > want.Iterations*5/4+1 {
				t.Errorf("%s at %v: %v in %d iterations, want %v in %d", c.source, scale, objective, got.Iterations, want.Objective, want.Iterations)
			}
		}
	}
}

func TestCDAndLBFGSGoOnFromTheLastAnswer(t *testing.T) {
	for solver, source := range map[string]string{"cd": sparseRegressions[3], "lbfgs": smoothRegressions[0]} {
		problem := regressionTables[1].bind(t, source, 1)
		cold := solveRegression(t, problem, prox.Options{Solver: solver, Tol: 1e-9})
		if warm := solveRegression(t, problem, prox.Options{Solver: solver}); warm.Iterations != 1 || cold.Iterations == 1 {
			t.Errorf("%s takes %d iterations warm, and %d cold", solver, warm.Iterations, cold.Iterations)
		}
	}
}

func TestCDIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	for _, table := range []regressionTable{{rows: 300, cols: 600}, {rows: 300, cols: 1000, sparse: true}} {
		solve := func(threads int) []float64 {
			return solveRegression(t, table.bind(t, sparseRegressions[0], 1), prox.Options{Solver: "cd", Threads: threads}).Variables["x"].Real
		}
		if !slices.Equal(solve(1), solve(2)) {
			t.Errorf("%v: the answers differ", table)
		}
	}
}

func TestCDReadsAMatrixOfASlice(t *testing.T) {
	table := regressionTables[0]
	want := solveRegression(t, table.bind(t, sparseRegressions[0], 1), prox.Options{Solver: "cd"})
	got := solveRegression(t, table.bind(t, "var x[13]\nminimize 0.5*sqnorm(x[0] + A (2*x[1:]) - y) + 4*l1(x[1:])", 1), prox.Options{Solver: "cd"})
	if math.Abs(got.Objective/want.Objective-1) > 2e-6 {
		t.Errorf("objective %v, want %v", got.Objective, want.Objective)
	}
}

func TestCDAndLBFGSRefuseOtherProblems(t *testing.T) {
	for solver, sources := range map[string][]string{
		"cd": {
			"sqnorm(A x - y) + tv(x)", "sqnorm(A x - y) + l1(dct(x))", "sqnorm(A x - y) + l1(x - v)", "sqnorm(A x - y) + mcp(dct(x), 1)",
			"sqnorm(A x - y) s.t. sum(x) == 1", "l1(A x - y)", "sqnorm(x - v) + l1(x)", "sqnorm(A cumsum(x) - y)", "logsumexp(A x)",
		},
		"lbfgs": {"sqnorm(A x - y) + l1(x)", "sqnorm(x - v) s.t. A x <= y", "sqnorm(A x - y) s.t. sum(x) == 1"},
	} {
		for _, source := range sources {
			_, err := regressionTables[0].bind(t, source, 1).Solve(t.Context(), prox.Options{Solver: solver})
			if err == nil || !strings.Contains(err.Error(), "does not fit") {
				t.Errorf("%s on %s: %v", solver, source, err)
			}
		}
	}
}
