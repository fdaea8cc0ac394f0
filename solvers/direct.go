package solvers

import (
	"errors"

	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/vec"
)

// Factorable is the form of a LeastSquares problem that is small enough to factor,
// or has a Normal.
var Factorable = &Form{"a sum of squares that can be factored", LeastSquares.fits}

var _ = register(Method{
	Name:    "direct",
	Summary: "exact solve of a quadratic, by QR, Cholesky or a fast transform",
	Form:    Factorable,
	Literal: true,
	start:   startDirect,
})

const (
	// mostQRWork bounds rows·columns·min(rows, columns) for a QR factorisation.
	mostQRWork = 3e10
	// mostRefinements is enough for refinement to reach rounding, if it ever will.
	mostRefinements = 60
)

// direct solves the normal equations with the problem's Normal, and each further
// step refines the solution. Without a Normal, or with a singular one, it uses QR
// where it can, which does not square the condition number.
type direct struct {
	*env
	it              Iterate
	useQR           bool
	slope, change   []float64
	stepsSinceStart int
}

func startDirect(e *env) (stepper, error) {
	s := &direct{env: e, it: Iterate{X: e.vector()}, slope: e.vector(), change: e.vector()}
	copy(s.it.X, e.x0)
	m, n := float64(s.totalRows()), float64(e.Size)
	s.useQR = e.Linear == nil && m*n*min(m, n) <= mostQRWork
	if e.Normal == nil {
		if !s.useQR {
			return nil, errors.New("direct needs a Normal for a large problem, or one with a Linear term; use cgls")
		}
		return s, nil
	}
	weights := make([]float64, len(e.Squares)+1)
	for i := range e.Squares {
		weights[i] = 1
	}
	definite, err := e.Normal.Factor(e.ctx, weights)
	if definite || err != nil {
		s.useQR = false
		return s, err
	}
	// A small ridge makes each step a proximal one, which tends to a solution.
	largest := usable(e.curvature(e.gradient, e.x0, 0.1), 1/e.radius)
	for ridge := 1e-14; !s.useQR && !definite && err == nil; ridge *= 100 {
		if ridge > 1 {
			return nil, errNotFinite
		}
		weights[len(e.Squares)] = ridge * largest
		definite, err = e.Normal.Factor(e.ctx, weights)
	}
	return s, err
}

func (s *direct) totalRows() (total int) {
	for _, square := range s.Squares {
		total += rows(square.A)
	}
	return total
}

func (s *direct) step() error {
	s.stepsSinceStart++
	if s.useQR {
		if s.stepsSinceStart > 2 {
			return errStalled
		}
		return s.solveByQR()
	}
	if s.stepsSinceStart > mostRefinements {
		return errStalled
	}
	s.gradient(s.slope, s.it.X)
	s.Normal.Solve(s.change, s.slope)
	vec.Sub(s.pool, s.it.X, s.it.X, s.change)
	return nil
}

// solveByQR moves x by the least-squares solution for its residual.
func (s *direct) solveByQR() error {
	s.quadraticValue(s.it.X)
	a := linalg.NewMatrix(s.totalRows(), s.Size)
	var residual []float64
	for i, square := range s.Squares {
		m, first := rows(square.A), len(residual)
		block := linalg.Matrix{Rows: m, Cols: s.Size, Data: a.Data[first*s.Size : (first+m)*s.Size]}
		if err := linalg.Tabulate(s.ctx, block, square.A.Apply, square.A.Adjoint); err != nil {
			return err
		}
		residual = append(residual, s.residuals[i]...)
	}
	change, _, err := linalg.LeastSquares(s.ctx, s.pool, a, residual)
	if err == nil {
		vec.Sub(s.pool, s.it.X, s.it.X, change)
	}
	return err
}

func (s *direct) iterate() *Iterate { return &s.it }
