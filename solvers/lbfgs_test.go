package solvers

import (
	"math"
	"slices"
	"testing"
)

// byGradient is a Smooth that is given by its Gradient method.
type byGradient func(dst, x []float64) float64

func (f byGradient) Gradient(dst, x []float64) float64 { return f(dst, x) }
func (f byGradient) Value(x []float64) float64         { return f(make([]float64, len(x)), x) }

// chainedRosenbrock is least, at the given level, where every element is 1.
func chainedRosenbrock(scale, level float64) byGradient {
	return func(dst, x []float64) float64 {
		clear(dst)
		total := level
		for i := range len(x) - 1 {
			a, b := x[i+1]-x[i]*x[i], 1-x[i]
			total += 100*a*a + b*b
			dst[i] -= scale * (400*a*x[i] + 2*b)
			dst[i+1] += scale * 200 * a
		}
		return scale * total
	}
}

func lbfgsSolution(t *testing.T, p *Problem, s Settings) []float64 {
	t.Helper()
	result, err := Solve(t.Context(), "lbfgs", p, s)
	if err != nil {
		t.Fatal(err)
	}
	if !result.Status.Solved() {
		t.Fatalf("status %s after %d iterations, at %v", result.Status, result.Iterations, result.X)
	}
	return result.X
}

// At the level 1e6, differences of values are lost long before the gradient is small.
func TestLBFGSOnRosenbrock(t *testing.T) {
	for _, scale := range []float64{1e-6, 1, 1e6} {
		for level, tol := range map[float64]float64{0: 1e-8, 1e6: 1e-14} {
			p := &Problem{Size: 2, Smooth: chainedRosenbrock(scale, level), Class: NonConvex, Start: []float64{-1.2, 1}}
			if x := lbfgsSolution(t, p, Settings{Tol: tol, MaxIterations: 60}); math.Hypot(x[0]-1, x[1]-1) > 1e-7 {
				t.Errorf("scale %g, level %g: x = %v", scale, level, x)
			}
		}
	}
}

func TestLBFGSKeepsBoundsExactly(t *testing.T) {
	box := &Box{Lo: []float64{-2, math.Inf(-1)}, Hi: []float64{0.3, 2}}
	p := &Problem{Size: 2, Smooth: chainedRosenbrock(1, 0), Prox: box, Class: NonConvex, Start: []float64{-1.2, 1}}
	if x := lbfgsSolution(t, p, Settings{MaxIterations: 60}); x[0] != 0.3 || math.Abs(x[1]-0.09) > 1e-7 {
		t.Errorf("x = %v, want [0.3 0.09]", x)
	}
}

// Σ c·x − log x is least at 1/c, and NaN for a negative x.
func TestLBFGSStaysInTheDomain(t *testing.T) {
	c := []float64{1000, 30, 1, 0.1}
	barrier := byGradient(func(dst, x []float64) (total float64) {
		for i, v := range x {
			total, dst[i] = total+c[i]*v-math.Log(v), c[i]-1/v
		}
		return total
	})
	p := &Problem{Size: len(c), Smooth: barrier, Start: []float64{1, 1, 1, 1}}
	for i, v := range lbfgsSolution(t, p, Settings{MaxIterations: 500}) {
		if math.Abs(v*c[i]-1) > 1e-5 {
			t.Errorf("x[%d] = %g, want %g", i, v, 1/c[i])
		}
	}
}

func TestLBFGSStepsAllocateNothing(t *testing.T) {
	const n = 100
	box := &Box{Lo: slices.Repeat([]float64{-1}, n), Hi: slices.Repeat([]float64{2}, n)}
	// AllocsPerRun counts the runtime's own too, which a second try leaves out.
	allocations := 1.0
	for try := 0; try < 3 && allocations != 0; try++ {
		run, err := Start(t.Context(), "lbfgs", &Problem{Size: n, Smooth: chainedRosenbrock(1, 0), Prox: box, Class: NonConvex}, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		allocations = testing.AllocsPerRun(1, func() {
			for range 50 {
				if err := run.stepper.step(); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
	if allocations != 0 {
		t.Errorf("50 steps allocate %g times", allocations)
	}
}
