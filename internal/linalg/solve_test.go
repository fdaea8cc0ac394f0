package linalg

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestCholeskySolves(t *testing.T) {
	p, rng := newPool(t), newRand()
	for _, n := range []int{0, 1, 2, 7, 8, 9, 50, 96, 97, 331} {
		c := NewCholesky(n)
		a, g := randomMatrix(rng, 2*n+3, n, 1), NewMatrix(n, n)
		Gram(p, g, a)
		if err := c.Factor(t.Context(), p, Matrix{n, n, nans(n * n)}); n > 0 && !errors.Is(err, ErrNotPositiveDefinite) {
			t.Fatalf("n=%d: NaN gives %v", n, err)
		}
		original, want := slices.Clone(g.Data), normals(rng, n)
		b, got := naiveMulVec(g, want, 1), nans(n)
		if err := c.Factor(t.Context(), p, g); err != nil {
			t.Fatal(err)
		}
		c.Solve(got, b)
		checkClose(t, fmt.Sprint("solution ", n), got, want, 1e-12)
		if err := c.Factor(t.Context(), nil, g); err != nil {
			t.Fatal(err)
		}
		c.Solve(b, b)
		checkClose(t, "in place, on one thread", b, got, 0)
		checkClose(t, "G", g.Data, original, 0)
	}
}

func TestCholeskyRefusals(t *testing.T) {
	for name, data := range map[string][]float64{
		"indefinite": {1, 2, 2, 1}, "singular": {1, 1, 1, 1 + epsilon}, "zero": {0, 0, 0, 0},
		"negative": {1, 0, 0, -1}, "infinite": {math.Inf(1), 0, 0, 1}, "NaN": {1, math.NaN(), math.NaN(), 1},
	} {
		dense := NewCholesky(2).Factor(t.Context(), nil, Matrix{2, 2, data})
		band := NewBandCholesky(2, 1).Factor([]float64{data[0], 0, data[3], data[2]})
		if !errors.Is(dense, ErrNotPositiveDefinite) || !errors.Is(band, ErrNotPositiveDefinite) {
			t.Errorf("%s: dense gives %v, band gives %v", name, dense, band)
		}
	}
	if err := NewCholesky(2).Factor(t.Context(), nil, Matrix{2, 2, []float64{1e150, 0.5, 0.5, 1e-150}}); err != nil {
		t.Errorf("different units: %v", err)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	one := Matrix{1, 1, []float64{1}}
	if err := NewCholesky(1).Factor(ctx, nil, one); !errors.Is(err, context.Canceled) {
		t.Errorf("Factor gives %v", err)
	}
	if _, _, err := LeastSquares(ctx, nil, one, one.Data); !errors.Is(err, context.Canceled) {
		t.Errorf("LeastSquares gives %v", err)
	}
}

func TestBandCholeskySolves(t *testing.T) {
	rng := newRand()
	for _, n := range []int{0, 1, 2, 5, 130} {
		for _, w := range []int{0, 1, 2, 3, 4, 5, 9, 40} {
			g, band := NewMatrix(n, n), nans(n*(w+1))
			for i := range n {
				for k := range min(i, w) + 1 {
					v := 2*rng.Float64() - 1
					if k == 0 {
						v += float64(2*w + 2)
					}
					band[i*(w+1)+k], g.Data[i*n+i-k], g.Data[(i-k)*n+i] = v, v, v
				}
			}
			c := NewBandCholesky(n, w)
			if err := c.Factor(band); err != nil {
				t.Fatal(err)
			}
			want := normals(rng, n)
			b, got := naiveMulVec(g, want, 1), nans(n)
			c.Solve(got, b)
			c.Solve(b, b)
			checkClose(t, fmt.Sprint("solution ", n, w), got, want, 1e-13)
			checkClose(t, "in place", b, got, 0)
		}
	}
}

func checkLeastSquares(t *testing.T, a Matrix, b []float64, wantRank int) []float64 {
	t.Helper()
	x, rank, err := LeastSquares(t.Context(), newPool(t), a, b)
	if err != nil || rank != wantRank {
		t.Fatalf("%d×%d: rank %d, want %d; error %v", a.Rows, a.Cols, rank, wantRank, err)
	}
	alone, _, _ := LeastSquares(t.Context(), nil, a, b)
	checkClose(t, "on one thread", alone, x, 0)
	return x
}

func TestLeastSquaresIsThePseudoinverse(t *testing.T) {
	rng := newRand()
	for _, c := range [][3]int{{0, 2, 0}, {2, 0, 0}, {3, 2, 0}, {1, 1, 1}, {1, 6, 1}, {9, 9, 9}, {40, 7, 7}, {7, 40, 7}, {3, 3, 2}, {30, 20, 5}, {20, 30, 11}, {300, 200, 120}, {5000, 12, 9}} {
		m, n, rank := c[0], c[1], c[2]
		u, v := orthonormalRows(rng, rank, m, 1), orthonormalRows(rng, rank, n, 1)
		sigma, inverse := make([]float64, rank), make([]float64, rank)
		for i := range sigma {
			sigma[i] = 1 + 9*rng.Float64()
			inverse[i] = 1 / sigma[i]
		}
		a, b := compose(u, sigma, v, 1), normals(rng, m)
		want := naiveMulVec(compose(v, inverse, u, 1), b, 1)
		for _, unit := range []float64{1, 1e-200, 1e200} {
			x := checkLeastSquares(t, Matrix{m, n, times(unit, a.Data)}, b, rank)
			checkClose(t, fmt.Sprint(c, unit), times(unit, x), want, 1e-12)
		}
	}
}

func TestLeastSquaresAtCondition1e12(t *testing.T) {
	rng := newRand()
	for _, m := range []int{20, 200, 20000} {
		const n = 20
		sigma := make([]float64, n)
		for i := range sigma {
			sigma[i] = math.Pow(1e-12, float64(i)/(n-1))
		}
		a, want := compose(orthonormalRows(rng, n, m, 1), sigma, orthonormalRows(rng, n, n, 1), 1), normals(rng, n)
		b := naiveMulVec(a, want, 1)
		x := checkLeastSquares(t, a, b, n)
		checkClose(t, "solution", x, want, 1e-3)
		checkClose(t, "fit", naiveMulVec(a, x, 1), b, 1e-14)
	}
}

func TestLeastSquaresInWildUnits(t *testing.T) {
	rng := newRand()
	const m, n = 50, 6
	units := []float64{1e-100, 1e12, 1, 1e-12, 1e100, 1e5}
	for _, c := range []struct {
		name  string
		rank  int
		first func(row []float64) float64
	}{
		{"independent", n, func(row []float64) float64 { return row[0] }},
		{"repeated", n - 1, func(row []float64) float64 { return row[4] }},
		{"dependent", n - 1, func(row []float64) float64 { return row[1] - 3*row[4] }},
		{"zero", n - 1, func([]float64) float64 { return 0 }},
	} {
		for _, units[0] = range []float64{1e-100, 1e12, 1e100} {
			a := randomMatrix(rng, m, n, 1)
			for row := range slices.Chunk(a.Data, n) {
				row[0] = c.first(row)
			}
			b := naiveMulVec(a, normals(rng, n), 1)
			for i := range a.Data {
				a.Data[i] *= units[i%n]
			}
			checkClose(t, fmt.Sprint(c.name, units[0]), naiveMulVec(a, checkLeastSquares(t, a, b, c.rank), 1), b, 1e-12)
		}
	}
}

// An intercept beside a full set of indicators has the null vector (1, −1, −1, −1).
func TestLeastSquaresWithRedundantIndicators(t *testing.T) {
	for _, m := range []int{6, 4095, 300000} {
		a, b := NewMatrix(m, 4), make([]float64, m)
		for i := range m {
			a.Data[4*i], a.Data[4*i+1+i%3], b[i] = 1, 1, float64(2+2*(i%3))
		}
		checkClose(t, fmt.Sprint(m), checkLeastSquares(t, a, b, 3), []float64{3, -1, 1, 3}, 1e-12)
	}
}

func TestLeastSquaresRefusesBadInput(t *testing.T) {
	for _, c := range [][2][]float64{{{1}, {1, 2}}, {{math.NaN()}, {1}}, {{1}, {math.Inf(1)}}} {
		if _, _, err := LeastSquares(t.Context(), nil, Matrix{1, 1, c[0]}, c[1]); err == nil {
			t.Errorf("%v was accepted", c)
		}
	}
}
