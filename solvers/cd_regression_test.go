package solvers_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/solvers"
)

// opaque hides an operator's type, as a user's own would.
type opaque struct{ solvers.Operator }

func TestCDTabulatesAnyOperator(t *testing.T) {
	for _, name := range []string{"least squares", "ridge", "linear term", "lasso", "box"} {
		k := problemNamed(name)
		for i, s := range k.Squares {
			k.Squares[i].A = opaque{s.A}
		}
		k.check(t, "cd", nil)
	}
}

// The identity's target is chosen so that x is optimal: b = x + w, for w ∈ ∂‖x‖₁.
func TestCDTakesAWideOperatorOrNoneBesideARidge(t *testing.T) {
	const m, n = 7, 20
	x, w := sparseWithSigns(n, 1, 0.5)
	a := gaussianMatrix(1, m, n, 1)
	ridge := solvers.Square{B: floats.AddTo(make([]float64, n), x, w)}
	for _, squares := range [][]solvers.Square{{ridge}, {ridge, {A: opaque{solvers.Dense(a)}, B: product(a, x)}}} {
		result := mustSolve(t, "cd", &solvers.Problem{Size: n, Squares: squares, Prox: solvers.L1{Weight: 0.5}}, solvers.Settings{Tol: 1e-10})
		if result.Status != solvers.Converged || !floats.EqualApprox(result.X, x, 1e-8) {
			t.Errorf("%d squares: %s at %v, want %v", len(squares), result.Status, result.X, x)
		}
	}
}

func TestCDDoesNotSolveAnUnboundedProblem(t *testing.T) {
	const n = 10
	for _, squares := range [][]solvers.Square{nil, {{A: solvers.Dense(gaussianMatrix(1, 4, n, 1)), B: draw(2, 4, 1)}}} {
		p := &solvers.Problem{Size: n, Squares: squares, Linear: slices.Repeat([]float64{1}, n)}
		if result := mustSolve(t, "cd", p, solvers.Settings{MaxIterations: 200}); result.Status.Solved() {
			t.Errorf("%d squares: %s at %v", len(squares), result.Status, result.Objective)
		}
	}
}
