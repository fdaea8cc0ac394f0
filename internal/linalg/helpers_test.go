package linalg

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/prox/prox/internal/pool"
)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(7, 11)) }

func newPool(t testing.TB) *pool.Pool {
	p := pool.New(0)
	t.Cleanup(p.Stop)
	return p
}

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func randomMatrix(rng *rand.Rand, rows, cols, width int) Matrix {
	return Matrix{rows, cols, normals(rng, rows*cols*width)}
}

func nans(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func times(a float64, x []float64) []float64 {
	y := slices.Clone(x)
	for i := range y {
		y[i] *= a
	}
	return y
}

func naiveMul(a, b Matrix, width int) Matrix {
	c := Matrix{a.Rows, b.Cols, make([]float64, a.Rows*b.Cols*width)}
	for i := range a.Rows {
		for j := range b.Cols {
			var sum complex128
			for k := range a.Cols {
				sum += element(a.Data, i*a.Cols+k, width) * element(b.Data, k*b.Cols+j, width)
			}
			setElement(c.Data, i*c.Cols+j, width, sum)
		}
	}
	return c
}

func naiveAdjoint(a Matrix, width int) Matrix {
	t := Matrix{a.Cols, a.Rows, make([]float64, len(a.Data))}
	for i := range a.Rows {
		for j := range a.Cols {
			setElement(t.Data, j*a.Rows+i, width, cmplx.Conj(element(a.Data, i*a.Cols+j, width)))
		}
	}
	return t
}

func naiveMulVec(a Matrix, x []float64, width int) []float64 {
	return naiveMul(a, Matrix{a.Cols, 1, x}, width).Data
}

// orthonormalRows applies Gram–Schmidt twice to random rows.
func orthonormalRows(rng *rand.Rand, rows, cols, width int) Matrix {
	q := randomMatrix(rng, rows, cols, width)
	row := func(i int) []float64 { return q.Data[i*cols*width:][:cols*width] }
	for i := range rows {
		for pass := range 2 * i {
			var overlap complex128
			for j := range cols {
				overlap += element(row(i), j, width) * cmplx.Conj(element(row(pass%i), j, width))
			}
			for j := range cols {
				setElement(row(i), j, width, element(row(i), j, width)-overlap*element(row(pass%i), j, width))
			}
		}
		copy(row(i), times(1/length(row(i)), row(i)))
	}
	return q
}

// compose returns Uᴴ diag(values) V.
func compose(u Matrix, values []float64, v Matrix, width int) Matrix {
	v.Data = slices.Clone(v.Data)
	for i := range v.Data {
		v.Data[i] *= values[i/(v.Cols*width)]
	}
	return naiveMul(naiveAdjoint(u, width), v, width)
}

func length(x []float64) (norm float64) {
	for _, v := range x {
		norm += v * v
	}
	return math.Sqrt(norm)
}

// checkClose fails unless every element is within tolerance; 0 demands equality.
func checkClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d values, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s: value %d = %v, want %v within %g", what, i, got[i], want[i], tolerance)
		}
	}
}
