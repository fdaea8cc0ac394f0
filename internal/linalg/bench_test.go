package linalg

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/internal/pool"
)

func (a Matrix) gonum() *mat.Dense { return mat.NewDense(a.Rows, a.Cols, a.Data) }

// compare times ours on one thread and on all, and gonum's.
func compare(b *testing.B, name string, ours func(*pool.Pool), gonum func()) {
	p := newPool(b)
	for i, run := range []func(){func() { ours(nil) }, func() { ours(p) }, gonum} {
		b.Run(name+"/"+[]string{"serial", "parallel", "gonum"}[i], func(b *testing.B) {
			run()
			for b.Loop() {
				run()
			}
		})
	}
}

func BenchmarkMulVec(b *testing.B) {
	for _, shape := range [][2]int{{20, 50}, {569, 30}, {500, 2000}, {2000, 5000}} {
		m, n, rng := shape[0], shape[1], newRand()
		a, x, y, dst := randomMatrix(rng, m, n, 1), normals(rng, n), normals(rng, m), make([]float64, m+n)
		ga, gx, gy, forward, back := a.gonum(), mat.NewVecDense(n, x), mat.NewVecDense(m, y), new(mat.VecDense), new(mat.VecDense)
		compare(b, fmt.Sprintf("%dx%d", m, n), func(p *pool.Pool) { MulVec(p, dst, a, x) }, func() { forward.MulVec(ga, gx) })
		compare(b, fmt.Sprintf("%dx%dT", m, n), func(p *pool.Pool) { MulTransVec(p, dst, a, y) }, func() { back.MulVec(ga.T(), gy) })
	}
}

func BenchmarkMul(b *testing.B) {
	for _, n := range []int{24, 200, 1000} {
		a, c := randomMatrix(newRand(), n, n, 1), NewMatrix(n, n)
		compare(b, fmt.Sprint(n), func(p *pool.Pool) { Mul(p, c, a, a, false, false) }, func() { c.gonum().Mul(a.gonum(), a.gonum()) })
		compare(b, fmt.Sprint("Gram", n), func(p *pool.Pool) { Gram(p, c, a) }, func() { mat.NewSymDense(n, c.Data).SymOuterK(1, a.gonum().T()) })
	}
}

func BenchmarkTile(b *testing.B) {
	const n = 480
	a, c := randomMatrix(newRand(), n, n, 1).block(1), NewMatrix(n, n).block(1)
	for _, t := range []tile{{4, 12, tile4x12}, {8, 24, tile8x24}} {
		b.Run(fmt.Sprintf("%dx%d", t.rows, t.cols), func(b *testing.B) {
			for b.Loop() {
				product{c: c, a: factor{a, false}, b: factor{a, true}, alpha: 1, overwrite: true}.runTiled(nil, t)
			}
		})
	}
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{50, 1000} {
		g, c, x, dst := NewMatrix(n, n), NewCholesky(n), normals(newRand(), n), make([]float64, n)
		Gram(nil, g, randomMatrix(newRand(), 2*n, n, 1))
		var peer mat.Cholesky
		compare(b, fmt.Sprint("Factor", n), func(p *pool.Pool) { _ = c.Factor(b.Context(), p, g) }, func() { peer.Factorize(mat.NewSymDense(n, g.Data)) })
		if err := c.Factor(b.Context(), nil, g); err != nil || !peer.Factorize(mat.NewSymDense(n, g.Data)) {
			b.Fatal("the matrix was refused")
		}
		compare(b, fmt.Sprint("Solve", n), func(*pool.Pool) { c.Solve(dst, x) }, func() { _ = peer.SolveVecTo(mat.NewVecDense(n, dst), mat.NewVecDense(n, x)) })
	}
}

func BenchmarkBandCholesky(b *testing.B) {
	for _, size := range [][2]int{{1e6, 1}, {1e6, 2}, {1e6, 4}, {1e4, 100}} {
		n, w := size[0], size[1]
		c, band, x, dst := NewBandCholesky(n, w), normals(newRand(), n*(w+1)), normals(newRand(), n), make([]float64, n)
		for i := range n {
			band[i*(w+1)] = float64(20 * w)
		}
		if err := c.Factor(band); err != nil {
			b.Fatal(err)
		}
		for i, run := range []func(){func() { _ = c.Factor(band) }, func() { c.Solve(dst, x) }} {
			b.Run(fmt.Sprintf("%s%dx%d", []string{"Factor", "Solve"}[i], n, w), func(b *testing.B) {
				for b.Loop() {
					run()
				}
			})
		}
	}
}

func BenchmarkLeastSquares(b *testing.B) {
	a, y := randomMatrix(newRand(), 2000, 500, 1), normals(newRand(), 2000)
	compare(b, "2000x500", func(p *pool.Pool) { _, _, _ = LeastSquares(b.Context(), p, a, y) },
		func() { _ = new(mat.VecDense).SolveVec(a.gonum(), mat.NewVecDense(len(y), y)) })
}

// Map rebuilds from every vector and LowRank from a tenth; gonum only factors.
func BenchmarkSVD(b *testing.B) {
	for _, shape := range [][2]int{{24, 18}, {100, 100}, {500, 500}} {
		m, n := shape[0], shape[1]
		a, s, dst := randomMatrix(newRand(), m, n, 1), NewSVD(m, n, false), make([]float64, m*n)
		var peer mat.SVD
		compare(b, fmt.Sprintf("Map%dx%d", m, n), func(p *pool.Pool) { s.Map(p, dst, a.Data, halve) }, func() { peer.Factorize(a.gonum(), mat.SVDThin) })
		keepTenth := func(sigma []float64) { clear(sigma[len(sigma)/10:]) }
		compare(b, fmt.Sprintf("LowRank%dx%d", m, n), func(p *pool.Pool) { s.Map(p, dst, a.Data, keepTenth) }, func() { peer.Factorize(a.gonum(), mat.SVDThin) })
		compare(b, fmt.Sprintf("Values%dx%d", m, n), func(p *pool.Pool) { s.Values(p, a.Data) }, func() { peer.Factorize(a.gonum(), mat.SVDNone) })
	}
}

func BenchmarkSymEigen(b *testing.B) {
	for _, n := range []int{20, 500} {
		a, s, dst := randomMatrix(newRand(), n, n, 1), NewSymEigen(n, false), make([]float64, n*n)
		var peer mat.EigenSym
		compare(b, fmt.Sprint(n), func(p *pool.Pool) { s.Map(p, dst, a.Data, halve) }, func() { peer.Factorize(mat.NewSymDense(n, a.Data), true) })
	}
}
