package linalg

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

func (a Matrix) dense() *mat.Dense { return mat.NewDense(a.Rows, a.Cols, a.Data[:a.Rows*a.Cols]) }

// MulVec sets dst = A x.
func MulVec(_ *pool.Pool, dst []float64, a Matrix, x []float64) {
	for i := range a.Rows {
		dst[i] = vec.Dot(nil, x[:a.Cols], a.Data[i*a.Cols:])
	}
}

// MulTransVec sets dst = Aᵀx.
func MulTransVec(_ *pool.Pool, dst []float64, a Matrix, x []float64) {
	dst = dst[:a.Cols]
	clear(dst)
	for i := range a.Rows {
		vec.AddScaled(nil, dst, dst, x[i], a.Data[i*a.Cols:])
	}
}

// MulVecComplex sets dst = A x.
func MulVecComplex(_ *pool.Pool, dst []float64, a Matrix, x []float64) {
	clear(dst)
	d, z := array.AsComplex(dst), array.AsComplex(x)
	for k, v := range array.AsComplex(a.Data) {
		d[k/a.Cols] += v * z[k%a.Cols]
	}
}

// MulAdjointVecComplex sets dst = Aᴴx.
func MulAdjointVecComplex(_ *pool.Pool, dst []float64, a Matrix, x []float64) {
	clear(dst)
	d, z := array.AsComplex(dst), array.AsComplex(x)
	for k, v := range array.AsComplex(a.Data) {
		d[k%a.Cols] += cmplx.Conj(v) * z[k/a.Cols]
	}
}

// Transpose sets dst = Aᵀ.
func Transpose(_ *pool.Pool, dst, a Matrix) { dst.dense().Copy(a.dense().T()) }

// Mul sets C = op(A) op(B).
func Mul(_ *pool.Pool, c, a, b Matrix, transA, transB bool) {
	var l, r mat.Matrix = a.dense(), b.dense()
	if transA {
		l = l.T()
	}
	if transB {
		r = r.T()
	}
	c.dense().Mul(l, r)
}

// Gram sets G = AᵀA.
func Gram(p *pool.Pool, g, a Matrix) { Mul(p, g, a, a, true, false) }

// RowGram sets G = A Aᵀ.
func RowGram(p *pool.Pool, g, a Matrix) { Mul(p, g, a, a, false, true) }

// Cholesky solves positive definite systems.
type Cholesky struct {
	n int
	f mat.Cholesky
}

// NewCholesky returns room for an n×n factor.
func NewCholesky(n int) *Cholesky { return &Cholesky{n: n} }

// Factor factors G.
func (c *Cholesky) Factor(ctx context.Context, _ *pool.Pool, g Matrix) error {
	if !c.f.Factorize(mat.NewSymDense(c.n, g.Data)) {
		return ErrNotPositiveDefinite
	}
	for i := range c.n {
		if u := c.f.RawU().At(i, i); !usablePivot(u*u, g.Data[i*c.n+i], c.n) {
			return ErrNotPositiveDefinite
		}
	}
	return ctx.Err()
}

// Solve sets dst = G⁻¹b.
func (c *Cholesky) Solve(dst, b []float64) {
	copy(dst, b)
	v := mat.NewVecDense(c.n, dst)
	_ = c.f.SolveVecTo(v, v)
}

// LeastSquares minimises ‖Ax − b‖.
func LeastSquares(ctx context.Context, _ *pool.Pool, a Matrix, b []float64) (x []float64, rank int, err error) {
	var f mat.SVD
	if !f.Factorize(a.dense(), mat.SVDThin) {
		return nil, 0, errors.New("the SVD did not converge")
	}
	x = make([]float64, a.Cols)
	if rank = f.Rank(1e-14); rank > 0 {
		f.SolveVecTo(mat.NewVecDense(a.Cols, x), mat.NewVecDense(a.Rows, b), rank)
	}
	return x, rank, ctx.Err()
}

type spectral struct {
	rows, cols, width int
	symmetric         bool
}

// SVD applies functions to singular values.
type SVD struct{ spectral }

// SymEigen applies functions to eigenvalues.
type SymEigen struct{ spectral }

// NewSVD returns room for a rows×cols matrix.
func NewSVD(rows, cols int, isComplex bool) *SVD {
	return &SVD{spectral{rows, cols, array.Type{Complex: isComplex}.Width(), false}}
}

// NewSymEigen returns room for an n×n matrix.
func NewSymEigen(n int, isComplex bool) *SymEigen {
	return &SymEigen{spectral{n, n, array.Type{Complex: isComplex}.Width(), true}}
}

// Values returns the spectrum in decreasing order.
func (s *spectral) Values(p *pool.Pool, a []float64) (values []float64) {
	values = make([]float64, min(s.rows, s.cols))
	vec.Fill(nil, values, math.NaN())
	s.Map(p, make([]float64, len(a)), a, func(v []float64) { copy(values, v) })
	return values
}

// Map sets dst to a with its spectrum edited by f.
func (s *spectral) Map(_ *pool.Pool, dst, a []float64, f func([]float64)) {
	if !vec.AllFinite(nil, a) {
		vec.Fill(nil, dst, math.NaN())
		return
	}
	w := s.width
	m := mat.NewDense(w*s.rows, w*s.cols, nil)
	for k := range s.rows * s.cols {
		i, j := k/s.cols*w, k%s.cols*w
		m.Set(i, j, a[k*w])
		if w == 2 {
			m.Set(i+1, j+1, a[2*k])
			m.Set(i+1, j, a[2*k+1])
			m.Set(i, j+1, -a[2*k+1])
		}
	}
	var u, v, out mat.Dense
	var all []float64
	if s.symmetric {
		out.Add(m, m.T())
		out.Scale(-0.5, &out)
		var e mat.EigenSym
		e.Factorize(mat.NewSymDense(w*s.rows, slices.Clone(out.RawMatrix().Data)), true)
		all = e.Values(nil)
		vec.Scale(nil, all, -1, all)
		e.VectorsTo(&u)
		v.CloneFrom(&u)
	} else {
		var e mat.SVD
		e.Factorize(m, mat.SVDThin)
		all = e.Values(nil)
		e.UTo(&u)
		e.VTo(&v)
	}
	values := make([]float64, len(all)/w)
	for i := range values {
		values[i] = all[i*w]
	}
	f(values)
	u.Apply(func(_, j int, x float64) float64 { return x * values[j/w] }, &u)
	out.Mul(&u, v.T())
	for k := range dst {
		dst[k] = out.At(k/w/s.cols*w+k%w, k/w%s.cols*w)
	}
}
