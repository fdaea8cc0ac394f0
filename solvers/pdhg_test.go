package solvers_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/solvers"
)

// distanceFrom is the Proximable ½‖x − b‖², whose modulus is 1.
type distanceFrom []float64

func (b distanceFrom) Value(x []float64) float64 { return math.Pow(floats.Distance(x, b, 2), 2) / 2 }

func (b distanceFrom) Prox(dst, v []float64, t float64) {
	for i := range dst {
		dst[i] = (v[i] + t*b[i]) / (1 + t)
	}
}

// plateauDenoising is ½‖x − b‖² + ‖D x‖₁ with b = x + Dᵀy, where x is one long
// plateau and y is a subgradient at D x. Information crosses the plateau slowly.
func plateauDenoising(n int) (p *solvers.Problem, x, y []float64) {
	x, y = make([]float64, n), make([]float64, n+1)
	floats.AddConst(0.01, x)
	for i := range y {
		y[i] = math.Cos(math.Pi * float64(i) / float64(n))
	}
	b := make([]float64, n)
	differences(n).Adjoint(b, y)
	floats.Add(b, x)
	return &solvers.Problem{
		Size: n, Prox: distanceFrom(b), StrongConvexity: 1,
		Splits: []solvers.Split{{K: differences(n), H: solvers.L1{Weight: 1}}},
	}, x, y
}

// By theorem 2 of Chambolle and Pock (2011), k²‖x − x*‖² comes to at most
// (‖x*‖²/τ₀² + ‖K‖²‖y*‖²)/γ². Fixed steps break that bound.
func TestAcceleratedPDHGKeepsItsBound(t *testing.T) {
	const gamma, squaredNorm, sigma = 0.35, 4.2, 0.125
	const inverseStep = sigma * squaredNorm
	p, x, y := plateauDenoising(500)
	bound := (floats.Dot(x, x)*inverseStep*inverseStep + squaredNorm*floats.Dot(y, y)) / (gamma * gamma)
	excess := func(options opts) (most float64) {
		run, err := solvers.Start(t.Context(), "pdhg", p, solvers.Settings{Tol: 1e-14, MaxIterations: 4000, Options: options})
		if err != nil {
			t.Fatal(err)
		}
		for k := 1.0; run.Step(); k++ {
			most = max(most, math.Pow(k*floats.Distance(run.X(), x, 2), 2)/bound)
		}
		return most
	}
	accelerated, fixed := excess(opts{"accelerate": "true", "rho": "0.125"}), excess(opts{"rho": "0.125", "relax": "1", "anderson": "0"})
	if !(accelerated > 0 && accelerated <= 1 && fixed > 10) {
		t.Errorf("the error reaches %.3g times the bound with acceleration, and %.3g times without", accelerated, fixed)
	}
}

func TestAcceleratedPDHGConvergesWithoutAllocating(t *testing.T) {
	for _, smooth := range []bool{false, true} {
		p, x, _ := plateauDenoising(30)
		if smooth {
			p.Squares = []solvers.Square{{B: x}}
		}
		settings := solvers.Settings{Options: opts{"accelerate": "true"}}
		if result := mustSolve(t, "pdhg", p, settings); result.Status != solvers.Converged || !floats.EqualApprox(result.X, x, 1e-5) {
			t.Errorf("%s after %d iterations at %v, want %v", result.Status, result.Iterations, result.X, x)
		}
		settings.CheckEvery = math.MaxInt32
		run, err := solvers.Start(t.Context(), "pdhg", p, settings)
		if err != nil {
			t.Fatal(err)
		}
		if allocations := testing.AllocsPerRun(50, func() { run.Step() }); allocations > 0 {
			t.Errorf("an iteration allocates %g times", allocations)
		}
	}
}
