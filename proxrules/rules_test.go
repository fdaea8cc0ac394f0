package proxrules

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/solvers"
)

// Each rule, with terms on which it fires and like terms on which it must not.
var ruleCases = []struct {
	rule         string
	fires, idles []string
}{
	{"scaled", []string{"3*l2(x)", "l2(2*x)", "linf(x/3)", "0.2*huber(-4*x)"}, []string{"-0.1*huber(x)"}},
	{"shifted", []string{"l1(x - w)", "l2(w - x)", "0 s.t. x - w in ball(1)"}, []string{"l1(A x - y)"}},
	{
		"composed",
		[]string{
			"l1(w .* x)", "huber(w .* (x - 1))", "hinge(w .* x)", "0 s.t. w .* x <= 1", "l1(dct(x))", "l2(3*dct(x)[:5] - 1)",
			"l1(dwt(x, levels=2))", "0 s.t. sum(x) == 1", "0 s.t. dot(w, x) <= -2", "l1(w .* dct(x))",
		},
		[]string{"l1(A x)", "l1(fft(x) - 1i)", "l2(w .* x)", "l1(dct(w .* x))", "l1(fft(x)[:4])", "l1(cumsum(x))", "linf(pad(x, 2) - 1)"},
	},
	{
		"separable",
		[]string{"l2(x[:5]) + linf(x[5:])", "l1(x[::2]) + l2(x[1::2])", "l1(x[1:]) s.t. x[:3] >= 1", "nuclear(reshape(x[:6], [2, 3]))"},
		[]string{"l2(x[:7]) + linf(x[5:])", "l2(x[[0, 0, 1]])"},
	},
	{"exact 1-D tv", []string{"tv(x)", "0.3*l1(diff(x))", "tv(x - w)", "tv(x[2:9])"}, []string{"tv(x, circular=true)", "l1(diff(x, order=2))", "tv(reshape(x, [3, 4]))", "l1(diff(x), weights=abs(w[1:]))"}},
	{
		"merged",
		[]string{
			"0 s.t. x >= -1, x <= w^2", "l1(x) + l1(w .* x)", "l1(x) s.t. 0.5 <= x <= 2", "huber(x - w) s.t. x >= 0", "logistic(x) s.t. x <= 1",
			"l21(reshape(x, [3, 4])) s.t. x >= 0", "l21(reshape(x, [3, 4])) + 0.3*l1(x)", "l2(x) + 0.2*l1(x) s.t. x <= 0",
			"linf(x) s.t. x >= 0", "0 s.t. l1(x) <= 2, x >= 0", "tv(x) + l1(x)", "tv(x) + 0.1*l1(x) s.t. -1 <= x <= 0.5",
		},
		[]string{
			"tv(reshape(x, [3, 4])) s.t. 0 <= x <= 1", "l21(reshape(x, [3, 4])) s.t. x >= 1", "l2(x) s.t. x <= 1", "l2(x - w) + l1(x)",
			"tv(x) + l1(w .* x)", "tv(x) s.t. x >= w", "tv(x) + l2(x - w)", "l1(x) + l1(x - w)", "l1(dct(x)) s.t. x >= 0",
		},
	},
	{"regularised", []string{"l2(x) + sqnorm(x - w)", "l1(x) + sqnorm(w .* x - 1)", "sqnorm(x[:4]) s.t. x >= 0"}, []string{"l2(x) + sqnorm(w .* x)", "l1(x) + sqnorm(A x)"}},
}

// onePiece returns the prox of terms in a vector x, or nil if the rules find none.
func onePiece(t *testing.T, text string) (*terms, *piece) {
	t.Helper()
	all, err := newTerms(build(t, "var x[12]\n"+text))
	if err != nil {
		t.Fatal(err)
	}
	l := all.arrange(func(*atom) role { return asPiece })
	if len(l.prox) != 1 || len(l.splits)+len(l.smooth)+len(all.general) > 0 {
		return all, nil
	}
	return all, l.prox[0]
}

func TestRulesFireWhereTheyAreExact(t *testing.T) {
	for _, c := range ruleCases {
		for _, text := range c.fires {
			t.Run(c.rule+"/"+text, func(t *testing.T) {
				all, p := onePiece(t, text)
				if p == nil || !slices.Contains(p.rules, c.rule) {
					t.Fatalf("the rule did not fire: %+v", p)
				}
				for seed, step := range []float64{0.05, 0.7, 3} {
					checkByDuality(t, all, p, times(2, linear.Noise(12, uint64(seed))), step)
				}
			})
		}
	}
}

// checkByDuality shows that x = prox(v) by the optimality conditions on the terms
// as written: their shares of (v − x)/t add up to it, and each is a subgradient,
// which is to say that the duality gap of the tilted terms is zero.
func checkByDuality(t *testing.T, all *terms, p *piece, v []float64, step float64) {
	t.Helper()
	x, y := make([]float64, len(v)), make([]float64, len(v))
	p.Prox(x, v, step)
	vec.Combine(nil, y, 1/step, v, -1/step, x)
	p.share(x, y)
	if e := all.written().Evaluate(x); e.Infeasibility > 1e-12 || math.Abs(e.Objective-p.Value(x)) > 1e-12 {
		t.Fatalf("the piece's value is %g, but the terms give %+v", p.Value(x), e)
	}
	pulled := make([]float64, len(v))
	for _, a := range all.atoms {
		u, dual := a.Argument(x), slices.Clone(a.Dual())
		if a.F.ProjectDual != nil {
			a.F.ProjectDual(dual)
		}
		if gap := a.F.Value(u) + a.F.Conjugate(dual) - vec.Dot(nil, u, dual); !(math.Abs(gap) <= 1e-9) {
			t.Errorf("step %g: the share of %s is no subgradient; its Fenchel-Young gap is %g", step, a.Text, gap)
		}
		a.K.Adjoint(pulled, dual)
		vec.AddScaled(nil, y, y, -a.Weight, pulled)
	}
	if rest := vec.MaxAbs(nil, y); !(rest <= 1e-9) {
		t.Errorf("step %g: the shares miss (v − x)/t by %g", step, rest)
	}
}

func TestRulesDoNotFireElsewhere(t *testing.T) {
	for _, c := range ruleCases {
		for _, text := range c.idles {
			t.Run(c.rule+"/"+text, func(t *testing.T) {
				if _, p := onePiece(t, text); p != nil {
					t.Fatalf("a closed form was claimed, by %v", p.rules)
				}
				plan, want := planOf(t, "sqnorm(x - v) + "+text, ""), solvers.Converged
				if plan.class() != solvers.Convex {
					want = solvers.Stationary
				}
				solved(t, plan, want)
			})
		}
	}
}

func TestNonConvexProxMergesOnlyWithASign(t *testing.T) {
	if _, p := onePiece(t, "l0(x) s.t. x <= 1"); p != nil {
		t.Errorf("clipping a hard threshold was taken for a prox, by %v", p.rules)
	}
	_, p := onePiece(t, "0 s.t. l0(x) <= 2, x >= 0")
	if p == nil {
		t.Fatal("no closed form")
	}
	got := make([]float64, 12)
	p.Prox(got, []float64{-9, 1, 3, -8, 2, 0, 0, 0, 0, 0, 0, 0}, 1)
	if want := []float64{0, 0, 3, 0, 2, 0, 0, 0, 0, 0, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEquivalentSpellingsGetOnePlan(t *testing.T) {
	for _, spellings := range [][]string{
		{
			"0.5*sqnorm(A x - y) + 0.1*l1(x) + 0.1*tv(x)", "sqnorm(y - A x)/2 + 0.1*(l1(x) + tv(x))",
			"0.5*l2(A x - y)^2 + (l1(x) + l1(diff(x)))/10", "sum((A @ x - y)^2)/2 + 0.1*sum(abs(x)) + 0.1*tv(x)",
			"0.5*dot(A x - y, A x - y) + 0.1*tv(x) + 0.1*l1(-x)", "0.5*sum(abs2(A(x) - y)) + 0.1*(tv(x) + l1(x))",
		},
		{"l2(T x - b) s.t. l2(x) <= 0.5", "sqrt(sqnorm(b - T x)) s.t. sqnorm(x) <= 0.25", "l2(T x - b) s.t. 1 >= 2*l2(x)", "l2(T x - b) s.t. x in ball(0.5)"},
		{"sqnorm(T x - b) s.t. abs(x) <= 0.1", "sqnorm(T x - b) s.t. linf(x) <= 0.1", "sqnorm(T x - b) s.t. -0.1 <= x <= 0.1"},
	} {
		var first Explanation
		var optimum float64
		for i, text := range spellings {
			plan := planOf(t, text, "")
			e, objective := plan.Explain(), solved(t, plan, solvers.Converged).Objective
			if i == 0 {
				first, optimum = e, objective
			}
			if !slices.Equal(roles(e), roles(first)) || math.Abs(objective-optimum) > 2e-6*optimum {
				t.Errorf("%s: %v with %g, but the first has %v with %g", text, roles(e), objective, roles(first), optimum)
			}
			if len(e.Terms) == 3 && (e.Solver != first.Solver || !slices.Equal(e.Rules, first.Rules)) {
				t.Errorf("%s: %s by %v, but the first is %s by %v", text, e.Solver, e.Rules, first.Solver, first.Rules)
			}
		}
	}
}

func roles(e Explanation) (roles []string) {
	for _, term := range e.Terms {
		roles = append(roles, term.Role)
	}
	slices.Sort(roles)
	return roles
}

func TestUnsolvableTermsAreExplained(t *testing.T) {
	for text, want := range map[string]string{
		"sqnorm(x - v) - l1(x)":               "can't be maximised or subtracted",
		"l1(abs2(A x) - y)":                   "its argument is not linear",
		"sqnorm(abs(A x) - y)":                "abs(A x) is not smooth",
		"sqnorm(x - v) s.t. l2(x) >= 1":       "there is no projection onto l2(x) >= 1",
		"sqnorm(x - v) s.t. l1(x) == 1":       "there is no projection",
		"sqnorm(x - v) s.t. l1(x)+l2(x) <= 1": "there is no projection",
	} {
		if _, err := New(build(t, text), Request{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
