package linalg

import (
	"math"
	"testing"
)

func TestScaledGramAndResizedCholesky(t *testing.T) {
	const length = 2*slabDepth + 3
	var factor Cholesky
	for _, n := range []int{5, 101, 1, 30} {
		vectors, scale := make([][]float64, n), make([]float64, length)
		for k := range scale {
			scale[k] = float64(k % 3)
			for i := range vectors {
				vectors[i] = append(vectors[i], math.Sin(float64((i+1)*k*k)))
			}
		}
		g, sums := NewMatrix(n, n), make([]float64, n)
		ScaledGram(nil, g, vectors, scale)
		for at, got := range g.Data {
			want := 0.0
			for k, s := range scale {
				want += s * s * vectors[at/n][k] * vectors[at%n][k]
			}
			if sums[at/n] += want; math.Abs(got-want) > 1e-10 {
				t.Fatalf("n = %d: element %d is %g, want %g", n, at, got, want)
			}
		}
		factor.Resize(n)
		if err := factor.Factor(t.Context(), nil, g); err != nil {
			t.Fatal(err)
		}
		factor.Solve(sums, sums)
		if math.Abs(sums[0]-1)+math.Abs(sums[n-1]-1) > 1e-10 {
			t.Errorf("n = %d: the solution is %v, want ones", n, sums)
		}
	}
}
