package bench

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/prox/prox/autodiff"
	"github.com/prox/prox/dsl"
	"github.com/prox/prox/graph"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib/builtin"
)

// BenchmarkGradient times the lowered gradient of ‖Ax − y‖² on one thread, in
// turns with gonum's products Ax and Aᵀr, and reports the ratio.
func BenchmarkGradient(b *testing.B) {
	for _, size := range [][2]int{{20, 50}, {500, 2000}, {2000, 5000}} {
		m, n := size[0], size[1]
		b.Run(fmt.Sprintf("%dx%d", m, n), func(b *testing.B) {
			r := rand.New(rand.NewPCG(1, 2))
			a, x := stdlibtest.Random(r, array.Real(m, n)), stdlibtest.Random(r, array.Real(n)).Data
			program := leastSquaresProgram(b, a, stdlibtest.Random(r, array.Real(m)))
			matrix := blas64.General{Rows: m, Cols: n, Stride: n, Data: a.Data}
			vector := func(data []float64) blas64.Vector { return blas64.Vector{N: len(data), Inc: 1, Data: data} }
			residual, gradient := make([]float64, m), make([]float64, n)

			repeats := max(1, 1_000_000/(m*n)) // so that reading the clock does not count
			var lowered, products time.Duration
			for b.Loop() {
				start := time.Now()
				for range repeats {
					program.Gradient(gradient, x)
				}
				lowered, start = lowered+time.Since(start), time.Now()
				for range repeats {
					blas64.Gemv(blas.NoTrans, 1, matrix, vector(x), 0, vector(residual))
					blas64.Gemv(blas.Trans, 1, matrix, vector(residual), 0, vector(gradient))
				}
				products += time.Since(start)
			}
			b.ReportMetric(float64(lowered.Nanoseconds())/float64(b.N*repeats), "ns/op")
			b.ReportMetric(float64(lowered)/float64(products), "x-gemv")
		})
	}
}

func leastSquaresProgram(b *testing.B, a, y *array.Array) *autodiff.Program {
	file, err := dsl.Parse("", "sqnorm(A x - y)")
	if err != nil {
		b.Fatal(err)
	}
	g, err := graph.Build(b.Context(), file, graph.Config{Library: builtin.Library(), Data: map[string]*array.Array{"A": a, "y": y}})
	if err != nil {
		b.Fatal(err)
	}
	program, err := autodiff.Compile(g, []autodiff.Term{{Weight: 1, Node: g.Objective}})
	if err != nil {
		b.Fatal(err)
	}
	return program
}
