package prox_test

import (
	"math"
	"testing"

	"github.com/prox/prox"
)

// Optima that stand for a verdict.
var (
	noPoint   = math.Inf(1)
	noMinimum = math.Inf(-1)
)

// hardCase is a problem in extreme units, with its optimum derived by hand.
type hardCase struct {
	text    string
	optimum float64
}

// solveHard reports whether the solve reached a verdict, which must be the right one.
func solveHard(t *testing.T, c hardCase) bool {
	t.Helper()
	program, err := prox.Compile(c.text)
	if err != nil {
		t.Fatal(err)
	}
	problem, err := program.Bind(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	r, err := problem.Solve(t.Context(), prox.Options{MaxIterations: 20_000})
	if err != nil {
		t.Fatal(err)
	}
	wrong, allowed := math.Abs(r.Objective-c.optimum), max(2e-6*math.Abs(c.optimum), 1e-9)
	switch {
	case r.Status == prox.IterationLimit:
		return false
	case r.Status == prox.Infeasible && c.optimum == noPoint, r.Status == prox.Unbounded && c.optimum == noMinimum:
	case !r.Status.Solved() || math.IsInf(c.optimum, 0) || wrong > allowed || r.Gap < wrong-1e-3*allowed:
		t.Errorf("%s ends %s at %v with the gap %g; the optimum is %v", r.Solver, r.Status, r.Objective, r.Gap, c.optimum)
	}
	return true
}

func TestHardProblemsAreSolved(t *testing.T) {
	for _, c := range []hardCase{
		// Unknowns, columns and rows in wildly different units.
		{"var a[]; var b[]; sqnorm(1e9*a-1) + sqnorm(1e-9*b-1) + l1(1e9*a+1e-9*b)", 1.5},
		{"sqnorm([[1e7,0,0],[0,1,1],[0,1,2],[0,1,3]] x - [1,1,3,2])", 1.5},
		{"var x[3]; l1(x[1:]) s.t. [[1,0,0],[0,1,1],[0,1,2]] x >= [1e9,1,3]", 1.5},
		{"sqnorm(x) s.t. [[1,0,0],[0,1,1],[0,1,1]] x == [1e7,1,2]", noPoint},
		{"var x[2]; var b[1]; 1e12*sqnorm(1e-6*[[1,0],[0,1],[1,1]] x + b - [0,0,3e-6]) s.t. l1(x) <= 2, 1e-6*[[1,-1]] x <= 1e-6", 8.0 / 3},
		{"data t = linspace(0,1e6,20); var a[] = 1; var k[] = 1e-6; sqnorm(a*exp(-k*t) - 5*exp(-3e-6*t))", 0},
		// Large offsets, beside which the optimum is small but not zero.
		{"l1(x - 1e8 - [1,5,2]) + 2*tv(x)", 4},
		{"sqnorm(x - 1e9 - [1,5,2]) + tv(x)", 5.5},
		// Unknowns that tend to zero.
		{"var x[2]; var s[2]; 50*l1(cumsum(x)) + 3000*sqnorm(x) s.t. [1,0] .* (x + s) == [0.002,0]", 0},
		{"var x[12]; max(x) + 0.01*sqnorm(x) s.t. x >= 0", 0},
		{"sqnorm(x - [1,-2,3]) s.t. 0 <= x <= 1, x[0] == x[1]", 9},
		// Constraints and directions that do not depend on x.
		{"var x[2]; sqnorm(x) s.t. 0*x >= 1", noPoint},
		{"sqnorm([[1,2],[2,4],[3,6]] x - [1,0,1]) + sum(x)", noMinimum},
		// Small slopes far from the minimum, and a saddle at the start.
		{"var x[]; sqrt(1+(x-1e9)^2)", 1},
		{"var x[3]; x' [[0,1,0],[1,0,0],[0,0,-1]] x s.t. -1 <= x <= 1", -3},
	} {
		t.Run(c.text, func(t *testing.T) {
			if !solveHard(t, c) {
				t.Error("the iteration limit was reached")
			}
		})
	}
}

// These may be beyond double precision. A limit is an honest end; a wrong verdict is not.
func TestHarderProblemsAreNotMisjudged(t *testing.T) {
	for _, c := range []hardCase{
		{"l1([[1,1],[1,1+1e-8]] x - [1,2]) + 1", 1},
		{"sqnorm(x-[1,2,3]) + 1e12*l1(diff(x,order=2)) + l1(x)", 5.25},
		{"var a[]; var b[]; l1(a*([0,1,2,3]+1e7) + b - [0,1,2,7])", 4},
		{"var a[]; var b[]; linf(a*([0,1,2]+1e9) + b - [0,1,4])", 0.5},
		{"var x[2]; sqnorm(x - 1e9) s.t. x[0] - x[1] >= 1", 0.5},
		{"var x[2]; exp(x[0]^2) + exp((1e-8*x[1]-1)^2)", 2},
		{"var x[2]; minimize -x[1] s.t. l2([1e7,1e-7] .* x) <= 1", -1e7},
		{"var x[2]; minimize -x[1] + 0.5*l1(x) s.t. [[1e7,1e-7],[-1e7,1e-7]] x <= 1", -5e6},
		{"sqnorm(x) s.t. [[1e9,0,0],[0,1,1],[0,-1,-1]] x <= [-1e9,1,-2]", noPoint},
		{"sqnorm(x-[1e12,0,0]) s.t. x[1]+x[2] >= 1, x[1]+x[2] <= 0", noPoint},
		{"var x[] = 1; minimize -log(x)", noMinimum},
		{"var X[2,2]; trace([[1,1],[1,1]] @ X) - logdet(X)", noMinimum},
		{"var x[2] = [1,1]; minimize -sum(sqrt(x)) + dist(x, nonneg)", noMinimum},
	} {
		t.Run(c.text, func(t *testing.T) { solveHard(t, c) })
	}
}
