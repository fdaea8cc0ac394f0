package proxrules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/solvers"
)

// choice is a method, with the problem laid out for it and the reason.
type choice struct {
	method string
	reason string
	*layout
}

// choose picks the method for the terms: the first row of the table in
// docs/solvers.md that fits them.
func (t *terms) choose() choice {
	if l, _ := t.leastSquaresLayout(); l != nil && len(l.squares) > 0 {
		if how := t.prepareDirect(l, largestFactorisation); how != "" {
			return choice{"direct", "the problem is quadratic, and its minimiser is " + how, l}
		}
		t.equilibrate(l)
		return choice{"cgls", "the problem is quadratic, and too large to factor", l}
	}

	class := t.class()
	gradient, _ := t.gradientLayout()
	if gradient != nil && (len(gradient.splits) == 0 || class == solvers.NonConvex) {
		unbounded := slices.ContainsFunc(gradient.smooth, func(a *atom) bool { return !a.lipschitz() })
		if !unbounded || class != solvers.Convex || len(t.general) > 0 {
			t.equilibrate(gradient)
			return choice{"apgd", gradient.describeGradient(), gradient}
		}
	}

	splitting := t.splittingLayout()
	switch {
	case len(t.general) > 0 && class == solvers.Convex:
	case splitting.system != nil:
		return choice{"admm", "the x-update is " + splitting.system.String(), splitting}
	case class != solvers.Convex:
		return choice{"admm", "a term that is not convex must be split; the x-update is by conjugate gradients", splitting}
	}
	primalDual := t.primalDualLayout()
	t.equilibrate(primalDual)
	return choice{"pdhg", "terms must be split, and there is no exact x-update for admm", primalDual}
}

func (l *layout) describeGradient() string {
	switch {
	case len(l.splits) > 0:
		return "it descends on a smooth part that is not convex; the prox of the rest is an inner solve"
	case len(l.prox) == 0:
		return "the objective is smooth"
	}
	return "the objective is a smooth part plus one closed-form prox"
}

// smallQR is the work up to which QR is preferred to the normal equations, which
// are quicker but square the condition number.
const smallQR = 2e7

// prepareDirect gives l the system for an exact solve, and says what that is. It
// returns "" if there is none within the given work.
func (t *terms) prepareDirect(l *layout, work float64) string {
	if l.system = l.space.Fast(l.maps()); l.system != nil {
		return l.system.String()
	}
	rows, n := 0.0, float64(t.graph.Size)
	for _, m := range l.maps() {
		rows += float64(m.Out().Len())
	}
	if t.linear == nil && rows*n*min(rows, n) <= smallQR && !l.suitsWoodbury() {
		return "one QR solve"
	}
	if l.system = l.space.Factored(l.maps(), work); l.system != nil {
		return l.system.String()
	}
	return ""
}

// suitsWoodbury reports whether a ridge makes a wide least-squares problem definite.
func (l *layout) suitsWoodbury() bool {
	rows, ridge := 0, false
	for _, m := range l.maps() {
		if d := m.Diagonal(); d == nil {
			rows += m.Out().Len()
		} else {
			ridge = ridge || slices.Min(d) > 0
		}
	}
	return ridge && 4*rows < l.space.Type.Len() && l.space.Type.Len() > 64
}

// force lays the terms out for the named method, or says why it does not fit.
func (t *terms) force(name string) (choice, error) {
	m, err := solvers.Lookup(name)
	if err != nil {
		return choice{}, err
	}
	l, blocked := t.fit(m)
	if blocked != nil {
		return choice{}, t.misfit(m, blocked)
	}
	reason := "it was asked for"
	switch {
	case name == "direct":
		reason += "; the minimiser is " + t.prepareDirect(l, 10*largestFactorisation)
	case m.Form != solvers.Splitting:
		t.equilibrate(l)
	case l.system != nil:
		reason += "; the x-update is " + l.system.String()
	default:
		reason += "; the x-update is by conjugate gradients"
	}
	return choice{name, reason, l}, nil
}

func (t *terms) fit(m solvers.Method) (*layout, *obstacle) {
	l, blocked := t.layoutFor(m.Form)
	if blocked != nil {
		return nil, blocked
	}
	if m.Name == "direct" && t.prepareDirect(l, 10*largestFactorisation) == "" {
		return nil, &obstacle{text: "the problem", why: "is too large to factor"}
	}
	if !m.NonConvex && t.class() == solvers.NonConvex {
		for _, a := range t.atoms {
			if !a.F.Convex {
				return nil, &obstacle{a, a.Text, "is not convex"}
			}
		}
		return nil, &obstacle{text: t.general[0].Node.Text(), why: "is not known to be convex"}
	}
	return l, nil
}

// misfit names the term in a method's way, and the methods that fit.
func (t *terms) misfit(m solvers.Method, blocked *obstacle) error {
	var fitting []string
	for _, other := range solvers.Methods() {
		if _, obstacle := t.fit(other); obstacle == nil {
			fitting = append(fitting, other.Name)
		}
	}
	message := fmt.Sprintf("%s does not fit this problem: %s", m.Name, blocked)
	hint := "leave the solver to be chosen, or use one of " + strings.Join(fitting, ", ")
	if blocked.atom != nil && blocked.atom.node != nil {
		return blocked.atom.node.Errorf(hint, "%s", message)
	}
	return &dsl.Error{Message: message, Hint: hint}
}
