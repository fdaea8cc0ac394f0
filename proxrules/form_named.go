package proxrules

import (
	"fmt"

	"github.com/prox/prox/internal/certify"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/solvers"
)

// These forms have an option that names an operator of the program.
var (
	_ = registerForm(formOf("gd"), func(t *terms, r Request) (*layout, *obstacle) {
		l, blocked := t.differentiableLayout()
		if blocked == nil {
			l.finish = func(p *solvers.Problem) { p.Named = t.named(r, linear.Identity(t.Pool, t.Type)) }
		}
		return l, blocked
	})
	_ = registerForm(formOf("ab_gmres"), func(t *terms, r Request) (*layout, *obstacle) {
		const shape = "sqnorm(A x - y)"
		l, blocked := t.fittingLayout(shape, func(*atom) bool { return false })
		if blocked != nil || r.Options["backprojector"] == "" {
			return l, blocked
		}
		if len(l.squares) > 1 {
			return nil, blocking(l.squares[1].atom, "is a second square, but a back-projector serves one", shape)
		}
		// With A = W K, the back-projector B of K becomes B W, which is matched if B is.
		a := l.squares[0].atom
		weights := squareOf(&atom{Term: &certify.Term{Weight: a.Weight, F: a.F, K: linear.Identity(t.Pool, a.F.In)}}).a
		l.finish = func(p *solvers.Problem) { p.Named = t.named(r, weights) }
		return l, nil
	})
)

// formOf returns the form of a method, which others may share.
func formOf(method string) *solvers.Form {
	m, _ := solvers.Lookup(method)
	return m.Form
}

// named returns a solvers.Problem's Named, whose operators follow the map before.
func (t *terms) named(r Request, before *linear.Map) func(option string) (solvers.Operator, error) {
	if r.Operator == nil {
		return nil
	}
	var found solvers.Operator
	return func(option string) (solvers.Operator, error) {
		if found == nil {
			op, err := r.Operator(r.Options[option], before.Out())
			if err != nil {
				return nil, fmt.Errorf("option %s: %w", option, err)
			}
			found = before.Then(op)
		}
		return found, nil
	}
}
