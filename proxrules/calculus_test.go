package proxrules

import (
	"fmt"
	"strings"
	"testing"

	"github.com/prox/prox/internal/vec"
)

// The prox p of a smooth f at v satisfies p + t·∇f(p) = v.
func TestProxOfLeastSquaresIsExact(t *testing.T) {
	for _, c := range []struct{ f, at, how string }{
		{"sqnorm(w .* x - 1)", "v", "closed form"},
		{"sqnorm(T x - b)", "v", "QR"},
		{"sqnorm(randn([400, 300], seed=1) x/20 - 1)", "randn(300, seed=2)", "Cholesky"},
		{"sqnorm(randn([10, 300], seed=1) x - 1)", "randn(300, seed=2)", "Woodbury"},
		{"sqnorm(conv(k, x) - V)", "m", "one FFT solve"},
		{"sqnorm(m .* fft(x) - V)", "m + 1i*V", "closed form"},
		{"sqnorm(downsample(conv(k, x), 2) - V[:20, :20])", "m", "FFT solve inside the Woodbury"},
		{"sqnorm(sum(conv(rand([3, 3, 3], seed=1), x), axis=2) - V)", "randn([40, 40, 3], seed=2)", "FFT solve"},
		{"sqnorm(conv(k, x[0]) + conv(k', x[1]) - V)", "randn([2, 40, 40], seed=2)", "FFT solve inside the Woodbury"},
		{`sqnorm(m .* conv(k, x, boundary="zero") - V, weights=2)`, "V", "solve"},
		{`sqnorm(conv(k, x, boundary="zero") - 1)`, "randn([20, 20, 20], seed=1)", "inner solve by cgls"},
		{"logistic(T x) + dot(w, x)", "v", "inner solve"},
		{"huber(x - w) + dot(w, x)", "v", "closed form"},
	} {
		t.Run(c.f, func(t *testing.T) {
			miss, notes := evaluated(t, fmt.Sprintf("data at = %s\ndata p = prox(%s, x=at, step=0.7)\np + 0.7*gradient(%[2]s, x=p) - at", c.at, c.f))
			tolerance := 1e-10
			if strings.HasPrefix(notes[0].How, "inner") {
				tolerance = 1e-5
			}
			if !strings.Contains(notes[0].How, c.how) || !(vec.MaxAbs(nil, miss) <= tolerance) {
				t.Errorf("%s, with an error of %g", notes[0].How, vec.MaxAbs(nil, miss))
			}
		})
	}
}

func TestInnerSolveMatchesAClosedForm(t *testing.T) {
	// An explicit difference matrix hides the structure from the rules.
	miss, notes := evaluated(t, "prox(l1((eye(12)[1:] - eye(12)[:-1]) x), x=v, step=0.8) - prox(tv(x), x=v, step=0.8)")
	if !strings.HasPrefix(notes[0].How, "inner solve") || notes[1].How != "closed form" || vec.MaxAbs(nil, miss) > 1e-6 {
		t.Errorf("%s and %s differ by %g", notes[0].How, notes[1].How, vec.MaxAbs(nil, miss))
	}
}

func TestConjugateProx(t *testing.T) {
	// The conjugate of 1.5·‖x − w‖₁ is ⟨w, ·⟩ on the box of radius 1.5.
	miss, _ := evaluated(t, "conj_prox(1.5*l1(x - w), x=v, step=0.3) - max(min(v - 0.3*w, 1.5), -1.5)")
	if worst := vec.MaxAbs(nil, miss); worst > 1e-14 {
		t.Errorf("error %g", worst)
	}
}

func TestProjectionOntoALevelSet(t *testing.T) {
	got, notes := evaluated(t, "prox(indicator(l1(x), box(-inf, 2)), x=[3, -2, 0.1])")
	if want := []float64{1.5, -0.5, 0}; notes[0].How != "closed form" || vec.SquaredDistance(nil, got, want) > 1e-28 {
		t.Errorf("%v by %s, want %v", got, notes[0].How, want)
	}
}

func TestProxAverageOfValues(t *testing.T) {
	got, _ := evaluated(t, "prox_average(l1([3, -4]), l2([3, -4]), indicator(-1, nonneg), weights=[1, 2, 1])")
	if want := (7 + 2*5) / 4.0; got[0] != want {
		t.Errorf("got %v, want %v", got[0], want)
	}
}
