package linalg

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/internal/pool"
)

type decomposition interface {
	Values(p *pool.Pool, a []float64) []float64
	Map(p *pool.Pool, dst, a []float64, f func([]float64))
}

// spectra give value i of n, decreasing from at most 1.
func spectra() map[string]func(i, n float64) float64 {
	return map[string]func(i, n float64) float64{
		"even":     func(i, n float64) float64 { return 1 - i/n },
		"graded":   func(i, n float64) float64 { return math.Pow(1e-20, i/n) },
		"tied":     func(_, _ float64) float64 { return 1 },
		"close":    func(i, _ float64) float64 { return 1 - i*epsilon },
		"clusters": func(i, n float64) float64 { return 1 - math.Floor(3*i/n)/2 },
		"rank one": func(i, _ float64) float64 { return max(1-i, 0) },
		"zero":     func(_, _ float64) float64 { return 0 },
	}
}

// checkSpectrum tests d on Uᴴ diag(values) V + ignored.
func checkSpectrum(t *testing.T, name string, p *pool.Pool, d decomposition, u Matrix, values []float64, v Matrix, w int, ignored []float64) {
	t.Helper()
	const tolerance = 2e-14
	a := compose(u, values, v, w).Data
	for i, skew := range ignored {
		a[i] += skew
	}
	for _, edit := range []func(float64) float64{
		func(s float64) float64 { return max(s-0.3, 0) },
		func(s float64) float64 { return min(s, 0.8) },
		func(s float64) float64 { return -s / 2 },
	} {
		edited := make([]float64, len(values))
		for i, s := range values {
			edited[i] = edit(s)
		}
		want := compose(u, edited, v, w).Data
		for _, unit := range []float64{1, 1e-150, 1e150} {
			f := func(s []float64) {
				checkClose(t, name+" values in Map", times(1/unit, s), values, tolerance)
				for i := range s {
					if e := edit(s[i] / unit); e != s[i]/unit {
						s[i] = e * unit
					}
				}
			}
			input, got := times(unit, a), nans(len(a))
			checkClose(t, name+" values", times(1/unit, d.Values(p, input)), values, tolerance)
			d.Map(p, got, input, f)
			checkClose(t, name, times(1/unit, got), want, tolerance)
			if unit == 1 {
				d.Map(nil, input, input, f)
				checkClose(t, name+" in place, on one thread", input, got, 0)
			}
		}
	}
}

func sample(spectrum func(i, n float64) float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = spectrum(float64(i), float64(n))
	}
	return values
}

func TestSVDOfKnownFactors(t *testing.T) {
	p, rng := newPool(t), newRand()
	for _, shape := range [][2]int{{0, 0}, {0, 3}, {3, 0}, {1, 1}, {1, 5}, {5, 1}, {2, 2}, {3, 3}, {24, 18}, {17, 33}, {65, 65}, {37, 900}} {
		for w := 1; w <= 2; w++ {
			m, n := shape[0], shape[1]
			u, v := orthonormalRows(rng, min(m, n), m, w), orthonormalRows(rng, min(m, n), n, w)
			d := NewSVD(m, n, w == 2)
			for name, spectrum := range spectra() {
				checkSpectrum(t, fmt.Sprint(name, shape, w), p, d, u, sample(spectrum, min(m, n)), v, w, nil)
			}
		}
	}
}

func TestSymEigenOfKnownFactors(t *testing.T) {
	p, rng := newPool(t), newRand()
	for _, n := range []int{0, 1, 2, 3, 18, 67} {
		for w := 1; w <= 2; w++ {
			v, d := orthonormalRows(rng, n, n, w), NewSymEigen(n, w == 2)
			skew := randomMatrix(rng, n, n, w)
			for i, x := range naiveAdjoint(skew, w).Data {
				skew.Data[i] = (skew.Data[i] - x) / 8
			}
			for name, spectrum := range spectra() {
				indefinite := func(i, n float64) float64 { return 2*spectrum(i, n) - 1 }
				checkSpectrum(t, fmt.Sprint(name, n, w), p, d, v, sample(spectrum, n), v, w, nil)
				checkSpectrum(t, fmt.Sprint("indefinite ", name, n, w), p, d, v, sample(indefinite, n), v, w, skew.Data)
			}
		}
	}
}

func halve(values []float64) {
	for i := range values {
		values[i] /= 2
	}
}

// Sparse matrices of few distinct and wildly graded entries reach the exact
// zeros, splits and ties that dense random ones never do.
func TestStructuredMatricesAreRebuilt(t *testing.T) {
	p, rng := newPool(t), newRand()
	for trial := range 4000 {
		n, w := 1+rng.IntN(12), 1+trial%2
		if trial < 4 {
			n = 210 // large enough for threads
		}
		a, density, grading := Matrix{n, n, make([]float64, n*n*w)}, rng.Float64(), []float64{0, 0, 20, 330}[rng.IntN(4)]
		for i := range a.Data {
			if offset := i/w/n - i/w%n; rng.Float64() < density && (trial%3 > 0 || offset == 0 || offset == 1) {
				a.Data[i] = float64(rng.IntN(3)-1) * math.Pow(10, -grading*rng.Float64())
			}
		}
		a.Data[rng.IntN(len(a.Data))] = 1
		hermitian := naiveAdjoint(a, w).Data
		for i, v := range a.Data {
			hermitian[i] = (hermitian[i] + v) / 2
		}
		for _, c := range []struct {
			decomposition
			whole []float64
		}{{NewSVD(n, n, w == 2), a.Data}, {NewSymEigen(n, w == 2), hermitian}} {
			name, got, alone := fmt.Sprintf("%T, trial %d", c.decomposition, trial), nans(len(a.Data)), nans(len(a.Data))
			c.Map(p, got, a.Data, halve)
			c.Map(nil, alone, a.Data, halve)
			values := c.Values(p, a.Data)
			checkClose(t, name, times(2, got), c.whole, 1e-14*max(values[0], -values[n-1], 1e-300))
			checkClose(t, name+" on one thread", alone, got, 0)
			checkClose(t, name+" norm", []float64{length(values)}, []float64{length(c.whole)}, 1e-13*length(c.whole))
		}
	}
}

func TestSingularVectorsOfZeroValuesAreOrthonormal(t *testing.T) {
	const m, n = 5, 8
	for w := 1; w <= 2; w++ {
		for _, entry := range []float64{0, 1} {
			q := Matrix{m, n, slices.Repeat([]float64{entry}, m*n*w)}
			NewSVD(m, n, w == 2).Map(nil, q.Data, q.Data, func(s []float64) { copy(s, slices.Repeat([]float64{1}, m)) })
			identity := make([]float64, m*m*w)
			for i := range m {
				identity[i*(m+1)*w] = 1
			}
			checkClose(t, "Q Qᴴ", naiveMul(q, naiveAdjoint(q, w), w).Data, identity, 1e-14)
		}
	}
}

func TestSymEigenResultIsExactlyHermitian(t *testing.T) {
	for w := 1; w <= 2; w++ {
		a := randomMatrix(newRand(), 19, 19, w)
		NewSymEigen(19, w == 2).Map(nil, a.Data, a.Data, halve)
		checkClose(t, "adjoint", naiveAdjoint(a, w).Data, a.Data, 0)
	}
}

func TestNonFiniteInputGivesNaNAndLeavesNoTrace(t *testing.T) {
	isNumber := func(v float64) bool { return !math.IsNaN(v) }
	for _, d := range []decomposition{NewSVD(3, 3, false), NewSymEigen(3, false)} {
		for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
			a, dst := []float64{2, 1, 0, 1, bad, 1, 0, 1, 2}, make([]float64, 9)
			d.Map(nil, dst, a, halve)
			if slices.ContainsFunc(dst, isNumber) || slices.ContainsFunc(d.Values(nil, a), isNumber) {
				t.Errorf("%T gives numbers for %v", d, bad)
			}
			a[4] = 2
			if d.Map(nil, dst, a, func(s []float64) { s[1] = math.NaN() }); slices.ContainsFunc(dst, isNumber) {
				t.Errorf("%T lost the NaN of f: %v", d, dst)
			}
			d.Map(nil, dst, a, halve)
			checkClose(t, "afterwards", dst, times(0.5, a), 1e-14)
		}
	}
}
