package solvers

import (
	"slices"
	"strconv"

	"github.com/prox/prox/internal/vec"
)

var dampingOptions = []Option{{"damping", "d adds ½d²‖x‖² to the objective that is solved, judged and reported"}}

// damp adds the term of the option damping to the problem, and to what judges it.
func (e *env) damp() {
	if d, err := strconv.ParseFloat(e.given["damping"], 64); err == nil && d == 0 {
		return
	}
	d := e.below("damping", 0, 1e150)
	if d == 0 {
		return
	}
	e.Squares = append(e.Squares, Square{A: Diagonal(slices.Repeat([]float64{d}, e.Size))})
	e.residuals = append(e.residuals, nil)
	if undamped := e.Evaluate; undamped != nil {
		e.Evaluate = func(x []float64) Evaluation {
			worth, term := undamped(x), d*d*vec.SumSquares(e.pool, x)/2
			worth.Objective, worth.Rounding = worth.Objective+term, worth.Rounding+2e-15*term
			return worth
		}
	}
	// The objective is now d²-strongly convex, so f(x) − f* ≤ ‖∇f(x)‖²/(2d²).
	slope := e.vector()
	e.Gap = func(it *Iterate, _ float64, _ int) (float64, int) {
		e.gradient(slope, it.X)
		root := vec.Norm(e.pool, slope) / d
		return root * root / 2, 0
	}
}
