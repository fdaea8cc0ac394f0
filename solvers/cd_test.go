package solvers

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linalg"
)

type rowMajor linalg.Matrix

func (a rowMajor) Dims() (int, int)         { return a.Rows, a.Cols }
func (a rowMajor) Apply(dst, x []float64)   { linalg.MulVec(nil, dst, linalg.Matrix(a), x) }
func (a rowMajor) Adjoint(dst, y []float64) { linalg.MulTransVec(nil, dst, linalg.Matrix(a), y) }

// nonNegativeFit is ½‖A x − y‖² over x ≥ 0. Unless quadratic, cd is not told that it is.
func nonNegativeFit(n int, quadratic bool) *Problem {
	const m = 200
	random := rand.New(rand.NewPCG(3, 4))
	a, y, offset := array.New(array.Real(m, n)), make([]float64, m), make([]float64, m)
	for i := range m {
		for j := range n {
			a.Data[i*n+j] = random.NormFloat64()
		}
		y[i] = random.NormFloat64()
		offset[i] = -y[i]
	}
	k, zeros := rowMajor{Rows: m, Cols: n, Data: a.Data}, make([]float64, n)
	r := &Regression{
		K: k, Blocks: []Columns{{Matrix: a, Scale: slices.Repeat([]float64{1}, m)}}, Offset: offset, Curvature: 1,
		Loss:  halfSquare{},
		Ridge: zeros, Linear: zeros, Absolute: zeros, Box: Box{zeros, slices.Repeat([]float64{math.Inf(1)}, n)},
	}
	if quadratic {
		r.Hessian = []float64{1}
	}
	return &Problem{Size: n, Squares: []Square{{A: k, B: y}}, Prox: &r.Box, Regression: r}
}

func TestCDAgreesWithAPGD(t *testing.T) {
	for _, quadratic := range []bool{true, false} {
		var answers [2][]float64
		for i, method := range []string{"cd", "apgd"} {
			result, err := Solve(t.Context(), method, nonNegativeFit(150, quadratic), Settings{Tol: 1e-10})
			if err != nil || result.Status != Converged {
				t.Fatalf("%s: %v, %v", method, result, err)
			}
			answers[i] = result.X
		}
		for j, got := range answers[0] {
			if want := answers[1][j]; math.Abs(got-want) > 1e-7 || (got == 0) != (want == 0) {
				t.Errorf("x[%d] = %g, want %g", j, got, want)
			}
		}
	}
}

func TestCDRoundsAllocateNothingOnceTheWorkingSetIsStored(t *testing.T) {
	plain := nonNegativeFit(50, true)
	plain.Regression, plain.Prox = nil, nil
	for _, p := range []*Problem{nonNegativeFit(50, true), nonNegativeFit(50, false), plain} {
		run, err := Start(t.Context(), "cd", p, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		s := run.stepper.(*cd)
		roundFromZero := func() {
			clear(s.x)
			clear(s.loss.u)
			s.progress = progress{}
			if s.survey() != nil || s.forecast() < 1e-2 || s.step() != nil || s.forecast() > 1e-2 {
				t.Fatalf("the round failed, with the forecast %g", s.forecast())
			}
		}
		if allocations := testing.AllocsPerRun(20, roundFromZero); allocations != 0 {
			t.Errorf("a round allocates %g times", allocations)
		}
	}
}
