package solvers

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/vec"
)

// Dense returns a copy of a matrix, as an Operator.
func Dense(a mat.Matrix) Operator {
	rows, cols := a.Dims()
	m := dense(linalg.NewMatrix(rows, cols))
	if len(m.Data) > 0 {
		mat.NewDense(rows, cols, m.Data).Copy(a)
	}
	return m
}

type dense linalg.Matrix

func (m dense) Dims() (int, int)         { return m.Rows, m.Cols }
func (m dense) Apply(dst, x []float64)   { linalg.MulVec(nil, dst, linalg.Matrix(m), x) }
func (m dense) Adjoint(dst, y []float64) { linalg.MulTransVec(nil, dst, linalg.Matrix(m), y) }

// subsets deals the rows of ½‖A x − b‖² out to at most n squares.
func (m dense) subsets(b []float64, n int) []Square {
	squares := make([]Square, min(n, m.Rows))
	for first := range squares {
		part := dense{Cols: m.Cols}
		for i := first; i < m.Rows; i += len(squares) {
			part.Rows, part.Data = part.Rows+1, append(part.Data, m.Data[i*m.Cols:(i+1)*m.Cols]...)
			if b != nil {
				squares[first].B = append(squares[first].B, b[i])
			}
		}
		squares[first].A = part
	}
	return squares
}

// Diagonal is the Operator that multiplies each element by its own factor.
type Diagonal []float64

// Dims returns the number of factors, twice.
func (d Diagonal) Dims() (rows, cols int) { return len(d), len(d) }

// Apply stores d .* x.
func (d Diagonal) Apply(dst, x []float64) { vec.Mul(nil, dst, d, x) }

// Adjoint is Apply.
func (d Diagonal) Adjoint(dst, y []float64) { d.Apply(dst, y) }

// stack is the operators of a problem's Squares, one above the other.
type stack struct {
	*env
	height int
}

func (s stack) Dims() (int, int) { return s.height, s.Size }

func (s stack) Apply(dst, x []float64) {
	for _, square := range s.Squares {
		m := rows(square.A)
		square.A.Apply(dst[:m], x)
		dst = dst[m:]
	}
}

func (s stack) Adjoint(dst, y []float64) {
	vec.Fill(s.pool, dst, 0)
	for _, square := range s.Squares {
		m := rows(square.A)
		s.addAdjoint(dst, 1, square.A, y[:m])
		y = y[m:]
	}
}

// oneSquare returns the sum of the Squares as ½‖A x − b‖².
func (e *env) oneSquare() (a Operator, b []float64) {
	for _, s := range e.Squares {
		b = append(b, make([]float64, rows(s.A))...)
		copy(b[len(b)-rows(s.A):], s.B)
	}
	if len(e.Squares) == 1 {
		return e.Squares[0].A, b
	}
	return stack{e, len(b)}, b
}

// columnSquares returns the diagonal of AᵀA. It is exact if that takes at most
// the given number of products, and otherwise the mean of (Aᵀr)² over that many
// vectors r of random signs.
func (e *env) columnSquares(a Operator, products int) []float64 {
	squares, u, v := e.vector(), e.vector(), make([]float64, rows(a))
	if e.Size <= min(products, len(v)) {
		for j := 0; j < len(u) && e.ctx.Err() == nil; j++ {
			u[j] = 1
			a.Apply(v, u)
			u[j], squares[j] = 0, vec.SumSquares(e.pool, v)
		}
		return squares
	}
	source := rand.NewPCG(1, 1)
	for i := 0; i < min(products, len(v)) && e.ctx.Err() == nil; i++ {
		if len(v) <= products {
			clear(v)
			v[i] = 1
		} else {
			for j := range v {
				v[j] = math.Copysign(1/math.Sqrt(float64(products)), float64(int64(source.Uint64())))
			}
		}
		a.Adjoint(u, v)
		vec.AddMul(e.pool, squares, squares, u, u)
	}
	return squares
}

// operator returns the operator that an option names or, without that option, the
// problem's own field, which may be nil. It must have Size rows and cols columns.
func (e *env) operator(option string, field Operator, cols int) (k Operator, err error) {
	k = field
	if _, named := e.given[option]; named {
		if e.Named == nil {
			return nil, &UsageError{fmt.Sprintf("option %s names part of a program; from Go, set the Problem's field of that name", option)}
		}
		if k, err = e.Named(option); err != nil {
			return nil, err
		}
	}
	if k == nil {
		return nil, nil
	}
	if m, n := k.Dims(); m != e.Size || n != cols {
		return nil, &UsageError{fmt.Sprintf("the %s takes %d real values to %d, but must take %d to %d", option, n, m, cols, e.Size)}
	}
	return k, nil
}

// mostStored bounds the numbers in a basis, since running out of memory can't be
// recovered from.
const mostStored = 1 << 29

// newBasis returns count vectors of the given length.
func newBasis(count, length int) ([][]float64, error) {
	if float64(count)*float64(max(length, count)) > mostStored {
		return nil, fmt.Errorf("a basis of %d vectors of %d elements would take more than 4 GiB", count, length)
	}
	basis := make([][]float64, count)
	for i := range basis {
		basis[i] = make([]float64, length)
	}
	return basis, nil
}

// orthogonalise takes an orthonormal basis out of v by modified Gram-Schmidt, twice
// over. It stores the coefficients, and returns the norm of what is left.
func (e *env) orthogonalise(v, coefficients []float64, basis [][]float64) float64 {
	clear(coefficients)
	for range 2 {
		for i, q := range basis {
			c := vec.Dot(e.pool, q, v)
			coefficients[i] += c
			vec.AddScaled(e.pool, v, v, -c, q)
		}
	}
	return vec.Norm(e.pool, v)
}

// backSubstitute solves R y = b in place, given the columns of an upper triangle R.
func backSubstitute(b []float64, columns [][]float64) {
	for j := len(b) - 1; j >= 0; j-- {
		b[j] /= columns[j][j]
		vec.AddScaled(nil, b[:j], b[:j], -b[j], columns[j][:j])
	}
}
