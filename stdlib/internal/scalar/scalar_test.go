package scalar

import (
	"cmp"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
)

func TestRootReachesFullPrecisionAtAnyMagnitude(t *testing.T) {
	for _, want := range []float64{-1e100, -3, 1e-100, 1e-9, 0.7, 1e100} {
		cube := func(x float64) (float64, float64) { return x*x*x - want*want*want, 3 * x * x }
		sign := func(x float64) (float64, float64) { return float64(cmp.Compare(x, want)), 0 }
		for _, g := range []func(float64) (float64, float64){cube, sign} {
			if got := Root(math.Inf(-1), math.Inf(1), 1, g); !(math.Abs(got/want-1) < 1e-15) {
				t.Errorf("got %g, want %g", got, want)
			}
		}
	}
}

func TestRootWithoutARoot(t *testing.T) {
	if got := Root(1, 2, 1.5, func(x float64) (float64, float64) { return x - 5, 1 }); math.Abs(got-2) > 1e-15 {
		t.Errorf("got %g, want the upper end", got)
	}
	if got := Root(1, 2, 1.5, func(float64) (float64, float64) { return math.NaN(), 1 }); !math.IsNaN(got) {
		t.Errorf("got %g, want NaN", got)
	}
}

func TestCrossingEndsOnTheUpperSide(t *testing.T) {
	for _, g := range []func(float64) float64{
		func(x float64) float64 { return math.Exp(x) - 3 },
		func(x float64) float64 { return min(x-1e-40, 1e-40) * 1e40 },
		math.Log,
	} {
		if x := Crossing(0, 50, g(0), g(50), 1e-14, g); !(g(x) >= 0 && g(x) <= 1e-14) {
			t.Errorf("g(%g) = %g", x, g(x))
		}
	}
}

func TestSumOfScaledModuli(t *testing.T) {
	// 2·|u₀/4| + 0·|u₁|
	f := Sum(nil, "moduli", array.Type{Shape: []int{2}, Complex: true}, []float64{2, 0}, Formula{
		Radial: true, Scale: []float64{4}, DualHi: 1,
		Value:      func(_ int, a float64) float64 { return a },
		Derivative: func(int, float64) float64 { return 1 },
		Prox:       func(_ int, a, t float64) float64 { return max(a-t, 0) },
		Conjugate:  func(int, float64) float64 { return 0 },
	})
	u, got := []float64{3, -4, 1, 1}, make([]float64, 4)
	expect := func(method string, want ...float64) {
		t.Helper()
		if !floats.EqualApprox(got, want, 1e-15) {
			t.Errorf("%s gives %v, want %v", method, got, want)
		}
	}
	f.Gradient(got, u)
	expect("Gradient", 0.3, -0.4, 0, 0)
	f.Prox(got, u, 5)
	expect("Prox", 1.5, -2, 1, 1)
	copy(got, u)
	f.ProjectDual(got)
	expect("ProjectDual", 0.3, -0.4, 0, 0)
	if f.Value(u) != 2.5 || f.Conjugate(got) != 0 || !math.IsInf(f.Conjugate(u), 1) || f.DualGauge != nil {
		t.Errorf("value %g, conjugates %g and %g, gauge set: %v", f.Value(u), f.Conjugate(got), f.Conjugate(u), f.DualGauge != nil)
	}
}
