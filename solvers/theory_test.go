package solvers_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/solvers"
)

// course returns the objective after each of at most n iterations.
func course(t *testing.T, method string, p *solvers.Problem, n int, options opts) (objectives []float64) {
	t.Helper()
	var history solvers.History
	mustSolve(t, method, p, solvers.Settings{Tol: 1e-14, MaxIterations: n, Options: options, Observe: history.Record, CheckEvery: 1})
	for _, progress := range history {
		objectives = append(objectives, progress.Objective)
	}
	return objectives
}

func leastSquares(a mat.Matrix, b []float64) *solvers.Problem {
	_, n := a.Dims()
	return &solvers.Problem{Size: n, Squares: []solvers.Square{{A: solvers.Dense(a), B: b}}}
}

// differences takes those of a vector that has a zero at each end.
type differences int

func (n differences) Dims() (rows, cols int)   { return int(n) + 1, int(n) }
func (n differences) Adjoint(dst, y []float64) { floats.SubTo(dst, y[:n], y[1:]) }

func (n differences) Apply(dst, x []float64) {
	dst[0], dst[n] = x[0], -x[n-1]
	floats.SubTo(dst[1:n], x[1:], x[:n-1])
}

// On Nesterov's worst quadratic, ½‖D x − e₁‖² with L ≤ 4, no first-order method is
// much faster than these bounds, and gradient descent breaks them.
func TestAcceleratedMethodsKeepTheirBounds(t *testing.T) {
	const n, lipschitz = 1000, 4
	b, squaredRadius := make([]float64, n+1), 0.0
	for i := range n {
		squaredRadius += math.Pow(1-float64(i+1)/(n+1), 2)
	}
	b[0] = 1
	worst := &solvers.Problem{Size: n, Squares: []solvers.Square{{A: differences(n), B: b}}}
	// excess is the largest (f − f*)(k + 1)²/(L R²).
	excess := func(method string, options opts) (most float64) {
		for i, objective := range course(t, method, worst, 400, options) {
			most = max(most, (objective-0.5/(n+1))*float64((i+2)*(i+2))/(lipschitz*squaredRadius))
		}
		return most
	}
	found := map[string]float64{"gd": excess("gd", opts{"step": "0.25"})}
	for method, bound := range map[string]float64{"apgd": 2, "fgm": 2, "ogm": 1, "pogm": 1} {
		if found[method] = excess(method, opts{"step": "0.25", "restart": "false"}); !(found[method] <= bound) {
			t.Errorf("%s reaches %.3g L R²/(k + 1)², above its bound of %g", method, found[method], bound)
		}
	}
	if !(found["gd"] > 2 && found["ogm"] < 0.8*found["fgm"]) {
		t.Errorf("gd should break the bounds, and ogm should beat fgm: %v", found)
	}
}

func TestKrylovMethodsEndWithinNSteps(t *testing.T) {
	const n = 8
	k := fitted("", gaussianMatrix(1, 20, n, 1), draw(2, n, 1), make([]float64, n), 1)
	for _, method := range []string{"cgls", "cgne", "ab_gmres", "ba_gmres"} {
		x := mustSolve(t, method, k.Problem, solvers.Settings{Tol: 1e-14, MaxIterations: n}).X
		if distance := floats.Distance(x, k.x, 2); !(distance <= 1e-9) {
			t.Errorf("%s is off by %.1e after %d steps", method, distance, n)
		}
	}
}

func TestDampingIsSolvedAndJudged(t *testing.T) {
	ridge := problemNamed("ridge")
	ridge.Squares = ridge.Squares[:1]
	for _, method := range []string{"cgls", "cgne"} {
		ridge.check(t, method, opts{"damping": "2"})
		early := mustSolve(t, method, ridge.Problem, solvers.Settings{MaxIterations: 3, Options: opts{"damping": "2"}})
		if wrong := early.Objective - ridge.optimum; !(wrong > 0 && wrong <= early.Gap && early.Gap < math.Inf(1)) {
			t.Errorf("%s: the error is %g, and the gap %g", method, wrong, early.Gap)
		}
	}
}

func TestPreconditionerUndoesBadScaling(t *testing.T) {
	const n = 12
	a, inverse := rayMatrix(60, n, 1), make(solvers.Diagonal, n)
	a.Apply(func(_, j int, v float64) float64 { return v * math.Pow(1.7, float64(j)) }, a)
	for j := range inverse {
		inverse[j] = 1e9 / mat.Dot(a.ColView(j), a.ColView(j))
	}
	k := fitted("scaled columns", a, draw(2, n, 1), make([]float64, n), 1)
	for _, method := range []string{"gd", "fgm", "ogm", "sqs"} {
		k.Preconditioner = inverse
		with := k.check(t, method, nil)
		k.Preconditioner = nil
		if without := mustSolve(t, method, k.Problem, solvers.Settings{MaxIterations: 2 * with}); without.Status.Solved() {
			t.Errorf("%s takes %d iterations with the preconditioner, and %d without", method, with, without.Iterations)
		}
	}
}

func TestTwISTWithUnitWeightsIsProximalGradient(t *testing.T) {
	lasso := problemNamed("lasso").Problem
	for _, pair := range [][2]opts{
		{{"alpha": "1", "beta": "1"}, {"linesearch": "false"}},
		{{"alpha": "1", "beta": "1", "step": "0.001"}, {"step": "0.001"}},
	} {
		if twist, pgd := course(t, "twist", lasso, 20, pair[0]), course(t, "pgd", lasso, 20, pair[1]); !floats.EqualApprox(twist, pgd, 1e-13) {
			t.Errorf("twist %v:\n%v\npgd:\n%v", pair[0], twist, pgd)
		}
	}
}

// With ‖A‖ ≤ 1 the published recurrence has a unit step.
func TestTwISTFollowsItsRecurrence(t *testing.T) {
	const alpha, beta = 1.5, 2.5
	d, b, l1 := solvers.Diagonal{0.9, 0.3, 0.1}, []float64{1, -2, 3}, solvers.L1{Weight: 0.05}
	shrink := func(x []float64) []float64 {
		v := make([]float64, len(x))
		for i := range v {
			v[i] = x[i] + d[i]*(b[i]-d[i]*x[i])
		}
		l1.Prox(v, slices.Clone(v), 1)
		return v
	}
	run, err := solvers.Start(t.Context(), "twist", &solvers.Problem{Size: 3, Squares: []solvers.Square{{A: d, B: b}}, Prox: l1},
		solvers.Settings{Options: opts{"alpha": "1.5", "beta": "2.5", "monotone": "false"}})
	if err != nil {
		t.Fatal(err)
	}
	run.Step()
	previous := make([]float64, 3)
	for x, k := shrink(previous), 0; k < 8; k++ {
		shrunk := shrink(x)
		if run.Step(); !floats.EqualApprox(run.X(), shrunk, 1e-13) {
			t.Fatalf("step %d gives %v, want %v", k+2, run.X(), shrunk)
		}
		for i := range x {
			previous[i], x[i] = x[i], (1-alpha)*previous[i]+(alpha-beta)*x[i]+beta*shrunk[i]
		}
	}
}

func TestTwISTIsFarAheadOnAnIllConditionedBlur(t *testing.T) {
	const n = 80
	blur := mat.NewDense(n, n, nil)
	blur.Apply(func(i, j int, _ float64) float64 { return math.Exp(-float64((i-j)*(i-j))/8) / 5.02 }, blur)
	x, _ := sparseWithSigns(n, 1, 1)
	p := leastSquares(blur, product(blur, x))
	p.Prox = solvers.L1{Weight: 1e-4}
	goal := slices.Min(course(t, "pgd", p, 5000, opts{"linesearch": "false"}))
	for _, options := range []opts{nil, {"eigs": "1,1e-4"}} {
		objectives := course(t, "twist", p, 500, options)
		reached := slices.IndexFunc(objectives, func(v float64) bool { return v <= goal })
		if reached < 0 {
			t.Errorf("twist %v is at %g after 500 iterations, and pgd at %g after 5000", options, slices.Min(objectives), goal)
		}
		for i := 1; i < len(objectives); i++ {
			if objectives[i] > objectives[i-1]*(1+1e-13) {
				t.Fatalf("twist %v rises at iteration %d", options, i+1)
			}
		}
	}
}

func TestSparseSignalsAreRecoveredExactly(t *testing.T) {
	const m, n = 40, 100
	a, x := gaussianMatrix(1, m, n, 1), make([]float64, n)
	x[3], x[20], x[41], x[77], x[98] = 1, -2, 0.5, 1.5, -1
	bregman := &solvers.Problem{
		Size: n, Prox: solvers.L1{Weight: 20}, Squares: []solvers.Square{{}},
		Splits: []solvers.Split{{K: solvers.Dense(a), H: solvers.Equal(product(a, x))}},
	}
	// Matching pursuit does not mind the units of the columns, or room to spare.
	a.Apply(func(_, j int, v float64) float64 { return v * math.Pow(10, float64(j%3)) }, a)
	pursuit := leastSquares(a, product(a, x))
	pursuit.Prox, pursuit.Class = solvers.Sparse{Count: 9}, solvers.NonConvex
	for method, p := range map[string]*solvers.Problem{"lb": bregman, "alb": bregman, "omp": pursuit} {
		result := mustSolve(t, method, p, solvers.Settings{Tol: 1e-10})
		if !result.Status.Solved() || (result.Status == solvers.Stationary) != (method == "omp") || !floats.EqualApprox(result.X, x, 1e-9) {
			t.Errorf("%s ends %s at %v", method, result.Status, result.X)
		}
		// Bregman's multiplier may stop on a threshold, where an element vanishes only in the limit.
		if taken := floats.Count(func(v float64) bool { return v != 0 }, result.X); method == "omp" && taken != 5 {
			t.Errorf("omp takes %d columns, want 5", taken)
		}
	}
}

func TestSparseKeepsTheLargest(t *testing.T) {
	v := []float64{3, 0, -1, 1, 2, -3}
	for sparse, want := range map[solvers.Sparse][]float64{
		{Count: 0}: {0, 0, 0, 0, 0, 0}, {Count: 1}: {3, 0, 0, 0, 0, 0}, {Count: 4}: {3, 0, -1, 0, 2, -3}, {Count: 9}: v,
		{Count: 1, Complex: true}: {0, 0, 0, 0, 2, -3},
	} {
		got := make([]float64, len(v))
		if sparse.Prox(got, v, 1); !slices.Equal(got, want) {
			t.Errorf("%+v gives %v, want %v", sparse, got, want)
		}
	}
}

func TestSubsetsSpeedTheFirstIterations(t *testing.T) {
	const n = 40
	k := fitted("rays", rayMatrix(800, n, 1), draw(2, n, 1), make([]float64, n), 0.1)
	for _, momentum := range []string{"false", "true"} {
		before := math.Inf(1)
		for _, subsets := range []string{"1", "2", "4", "8"} {
			options := opts{"subsets": subsets, "momentum": momentum}
			wrong := course(t, "sqs", k.Problem, 2, options)[1] - k.optimum
			if !(wrong < 0.8*before) {
				t.Errorf("%v: the error is %g, and %g with half the subsets", options, wrong, before)
			}
			before = wrong
			k.check(t, "sqs", options)
		}
	}
}

// solveFor returns the solution of B(A x − b) = 0.
func solveFor(t *testing.T, back, a mat.Matrix, b []float64) []float64 {
	t.Helper()
	var normal mat.Dense
	var x mat.VecDense
	normal.Mul(back, a)
	right := product(back, b)
	if err := x.SolveVec(&normal, mat.NewVecDense(len(right), right)); err != nil {
		t.Fatal(err)
	}
	return x.RawVector().Data
}

func TestMethodsWithAnotherLimitDoNotClaimToConverge(t *testing.T) {
	const m, n = 48, 10
	a := rayMatrix(m, n, 1)
	k := fitted("noisy rays", a, draw(2, n, 1), make([]float64, n), 1)
	b, sums := k.Squares[0].B, product(a, slices.Repeat([]float64{1}, n))
	var weighted, unmatched mat.Dense
	weighted.Apply(func(_, i int, v float64) float64 { return v / max(sums[i], 1e-300) }, a.T())
	unmatched.Add(a.T(), gaussianMatrix(5, n, m, 0.05))
	k.Backprojector = solvers.Dense(&unmatched)

	for method, back := range map[string]mat.Matrix{"sirt": &weighted, "ba_gmres": &unmatched} {
		run, err := solvers.Start(t.Context(), method, k.Problem, solvers.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		for run.Step() {
			continue
		}
		if want := solveFor(t, back, a, b); !floats.EqualApprox(run.X(), want, 1e-9) {
			t.Errorf("%s ends at %v, want %v", method, run.X(), want)
		}
		result := run.Result()
		if result.Status != solvers.IterationLimit || !strings.Contains(result.Detail, "not the minimiser") || result.Iterations > 5000 {
			t.Errorf("%s ends %s after %d iterations: %s", method, result.Status, result.Iterations, result.Detail)
		}
	}

	// AB-GMRES minimises the true residual over the range of B, which is everything.
	k.check(t, "ab_gmres", nil)
}

// steepWall is Σ eˣ − x, whose curvature at 40 is e⁴⁰ times that at its minimum.
type steepWall struct{}

func (steepWall) Value(x []float64) (total float64) {
	for _, v := range x {
		total += math.Exp(v) - v
	}
	return total
}

func (f steepWall) Gradient(dst, x []float64) float64 {
	for i, v := range x {
		dst[i] = math.Expm1(v)
	}
	return f.Value(x)
}

func TestStepsGrowAsTheCurvatureFalls(t *testing.T) {
	for _, method := range []string{"gd", "fgm", "ogm", "pogm"} {
		result := mustSolve(t, method, &solvers.Problem{Size: 2, Smooth: steepWall{}, Start: []float64{40, 3}}, solvers.Settings{MaxIterations: 2000})
		if result.Status != solvers.Converged || !(result.Objective <= 2*(1+1e-6)) {
			t.Errorf("%s ends %s at %v", method, result.Status, result.Objective)
		}
	}
}

// The linear term acts along the null space of A, where only rounding gives curvature.
func TestConjugateGradientsDoNotSolveAnUnboundedProblem(t *testing.T) {
	var a mat.Dense
	a.Mul(gaussianMatrix(1, 60, 10, 1), gaussianMatrix(2, 10, 30, 1))
	p := leastSquares(&a, draw(3, 60, 1))
	p.Linear = draw(4, 30, 1)
	for _, method := range []string{"cgls", "cgne"} {
		if result := mustSolve(t, method, p, solvers.Settings{MaxIterations: 200}); result.Status.Solved() || floats.Norm(result.X, 2) > 1e15 {
			t.Errorf("%s ends %s at %v", method, result.Status, result.Objective)
		}
	}
}
