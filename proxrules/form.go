package proxrules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/solvers"
	"github.com/prox/prox/stdlib"
)

// Request is what a user asks of a plan. The zero value leaves it all open.
type Request struct {
	Method  string
	Options map[string]string // of the method
	// Operator returns the program's matrix or linear function of a name, for an
	// option that names one. It may be nil.
	Operator func(name string, in array.Type) (*stdlib.Operator, error)
}

// arranger lays terms out for the methods of one form, or says what is in the way.
type arranger func(t *terms, r Request) (*layout, *obstacle)

// forms is filled as the package is initialised, and never changed again.
var forms = map[*solvers.Form]arranger{}

func registerForm(form *solvers.Form, arrange arranger) bool {
	forms[form] = arrange
	return true
}

// obstacle is a term that keeps a problem out of a form.
type obstacle struct {
	atom *atom // nil if no one atom is to blame
	text string
	why  string
}

// force lays the terms out for the method that is asked for.
func (t *terms) force(r Request) (choice, error) {
	m, err := solvers.Lookup(r.Method)
	if err != nil {
		return choice{}, err
	}
	l, blocked := t.fit(m, r)
	if blocked != nil {
		return choice{}, t.misfit(m, blocked)
	}
	reason := "it was asked for"
	if l.system != nil {
		reason += "; each step is " + l.system.String()
	}
	if m.Rescalable(r.Options) && m.Form != solvers.Splitting {
		t.equilibrate(l)
	}
	return choice{m.Name, reason, l}, nil
}

func (t *terms) fit(m solvers.Method, r Request) (*layout, *obstacle) {
	l, blocked := forms[m.Form](t, r)
	if blocked != nil || m.NonConvex || t.class() != solvers.NonConvex {
		return l, blocked
	}
	if i := slices.IndexFunc(t.atoms, func(a *atom) bool { return !a.F.Convex }); i >= 0 {
		return nil, &obstacle{t.atoms[i], t.atoms[i].Text, "is not convex"}
	}
	return nil, &obstacle{text: t.general[0].Node.Text(), why: "is not known to be convex"}
}

// misfit names the term in a method's way, and the methods that fit.
func (t *terms) misfit(m solvers.Method, blocked *obstacle) error {
	var fitting []string
	for _, other := range solvers.Methods() {
		if _, obstacle := t.fit(other, Request{Method: other.Name}); obstacle == nil {
			fitting = append(fitting, other.Name)
		}
	}
	message := fmt.Sprintf("%s does not fit this problem: %s %s", m.Name, blocked.text, blocked.why)
	hint := "leave the solver to be chosen, or use one of " + strings.Join(fitting, ", ")
	if blocked.atom != nil && blocked.atom.node != nil {
		return blocked.atom.node.Errorf(hint, "%s", message)
	}
	return &dsl.Error{Message: message, Hint: hint}
}
