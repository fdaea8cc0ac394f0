package solvers

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/vec"
)

// mostTabulated bounds the entries of a table of columns, which the working sets
// may come to copy.
const mostTabulated = 1 << 27

// regression returns the problem's Regression, or makes one. Diagonal Squares
// become the ridge, and the others the loss.
func (e *env) regression() (*Regression, error) {
	if e.Regression != nil {
		return e.Regression, nil
	}
	r := &Regression{
		Loss: halfSquare{}, Curvature: 1, Hessian: []float64{1},
		Ridge: e.vector(), Linear: e.vector(), Absolute: e.vector(), Box: *NewBox(e.Size, math.Inf(-1), math.Inf(1)),
	}
	copy(r.Linear, e.Linear)
	switch g := e.Prox.(type) {
	case L1:
		vec.Fill(nil, r.Absolute, g.Weight)
	case *Box:
		r.Box = *g
	}

	fit := &env{Problem: &Problem{Size: e.Size}, pool: e.pool}
	for _, s := range e.Squares {
		switch a := s.A.(type) {
		case identity:
			r.addRidge(slices.Repeat([]float64{1}, e.Size), s.B)
		case Diagonal:
			r.addRidge(a, s.B)
		default:
			if rows(a) > 0 {
				fit.Squares = append(fit.Squares, s)
			}
		}
	}
	if fit.Squares == nil {
		fit.Squares = []Square{{A: dense{Rows: 1, Cols: e.Size, Data: e.vector()}}}
	}
	r.K, r.Offset = fit.oneSquare()
	vec.Scale(nil, r.Offset, -1, r.Offset)
	matrix, err := e.tabulate(r.K)
	r.Blocks = []Columns{{Matrix: matrix, Scale: slices.Repeat([]float64{1}, len(r.Offset))}}
	return r, err
}

// addRidge adds ½‖d .* x − b‖², up to a constant. A nil b is zero.
func (r *Regression) addRidge(d, b []float64) {
	vec.AddMul(nil, r.Ridge, r.Ridge, d, d)
	for j, v := range b {
		r.Linear[j] -= d[j] * v
	}
}

// tabulate returns an operator's matrix, by rows or by columns, whichever are fewer.
func (e *env) tabulate(k Operator) (*array.Array, error) {
	m, n := k.Dims()
	if a, ok := k.(dense); ok {
		return &array.Array{Type: array.Real(m, n), Data: a.Data}, nil
	}
	if float64(m)*float64(n) > mostTabulated {
		return nil, fmt.Errorf("cd needs the columns of the %d×%d operator, which is too large to tabulate in 1 GiB; "+
			"apgd takes the same problem, and only applies the operator", m, n)
	}
	table := array.New(array.Real(m, n))
	unit, column := make([]float64, min(m, n)), make([]float64, m)
	for j := 0; j < len(unit) && e.ctx.Err() == nil; j++ {
		unit[j] = 1
		if m < n {
			k.Adjoint(table.Data[j*n:(j+1)*n], unit)
		} else {
			k.Apply(column, unit)
			for i, v := range column {
				table.Data[i*n+j] = v
			}
		}
		unit[j] = 0
	}
	return table, e.ctx.Err()
}

// halfSquare is the Smooth ½‖u‖².
type halfSquare struct{}

func (halfSquare) Value(u []float64) float64 { return vec.SumSquares(nil, u) / 2 }

func (f halfSquare) Gradient(dst, u []float64) float64 {
	copy(dst, u)
	return f.Value(u)
}
