package solvers

import (
	"math"
	"strconv"
	"strings"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name:    "twist",
	Summary: "two-step iterative shrinkage/thresholding",
	Form: &Form{"a sum of squares plus one prox", func(p *Problem) bool {
		return p.Smooth == nil && len(p.Squares) > 0
	}},
	NonConvex: true,
	Literal:   true,
	Options: []Option{
		{"alpha", "the weight α, between 0 and 2; by default it follows the curvature along the steps"},
		{"beta", "the weight β; α = β = 1 is plain shrinkage/thresholding"},
		{"eigs", "the largest and smallest eigenvalues of AᴴA, as in 1,1e-4, from which α and β follow"},
		{"step", "the step 1/L; by default L is ‖A‖², or max(1, ‖A‖²) with alpha, beta or eigs"},
		{"monotone", "false keeps a step that raises the objective"},
	},
	start: startTwIST,
})

// twist is the method of Bioucas-Dias and Figueiredo (2007):
//
//	x⁺ = (1 − α)x⁻ + (α − β)x + βΓ(x),  Γ(x) = prox_{g/L}(x + Aᴴ(b − A x)/L)
//
// It reports Γ(x), which keeps the constraints and the zeros that x does not. If
// the objective there would rise, it takes the plain step x⁺ = Γ(x) instead.
type twist struct {
	*forwardBackward
	alpha, beta     float64
	kappa           float64 // the smallest eigenvalue of AᴴA/L that α and β allow for
	adapt, monotone bool

	x, previous, shrunk, next *point
	objective                 float64 // at shrunk
	taken                     int
}

func startTwIST(e *env) (stepper, error) {
	f, x, err := newForwardBackward(e)
	if err != nil {
		return nil, err
	}
	s := &twist{forwardBackward: f, x: x, previous: e.newPoint(), shrunk: e.newPoint(), next: e.newPoint()}
	largest, smallest := e.eigenvalues("eigs")
	alpha, beta := e.below("alpha", 0, 2), e.positive("beta", 0)
	published := alpha > 0 || beta > 0 || largest > 0
	s.monotone, s.adapt = e.flag("monotone", e.Class != Implicit), !published && e.Class != Implicit

	if f.search = false; e.given["step"] == "" {
		// Power iteration approaches ‖A‖² from below.
		norm := e.curvature(e.gradient, x.x, 1e-6)
		if f.lipschitz = usable(1.01*norm, f.lipschitz); published && norm <= max(1, largest)*(1+1e-6) {
			f.lipschitz = max(1, largest)
		}
	}
	switch {
	case largest > 0:
		s.allowFor(min(smallest/f.lipschitz, 1))
	case alpha > 1:
		// The κ for which this α is best.
		rho := math.Sqrt(alpha - 1)
		s.allowFor((1 - rho) * (1 - rho) / ((1 + rho) * (1 + rho)))
	default:
		s.allowFor(1)
	}
	s.alpha, s.beta = usable(alpha, s.alpha), usable(beta, s.beta)
	return s, nil
}

// eigenvalues reads two positive numbers, in either order. Both are 0 if there are none.
func (o *options) eigenvalues(key string) (largest, smallest float64) {
	text, ok := o.given[key]
	if !ok {
		return 0, 0
	}
	first, second, _ := strings.Cut(strings.Trim(text, "[]() "), ",")
	a, errA := strconv.ParseFloat(strings.TrimSpace(first), 64)
	b, errB := strconv.ParseFloat(strings.TrimSpace(second), 64)
	if errA != nil || errB != nil || usable(a, 0) == 0 || usable(b, 0) == 0 {
		o.fail(key, "two numbers above 0, as in 1,1e-4")
		return 0, 0
	}
	return max(a, b), min(a, b)
}

// allowFor sets the weights that are best for eigenvalues from κ to 1.
func (s *twist) allowFor(kappa float64) {
	rho := (1 - math.Sqrt(kappa)) / (1 + math.Sqrt(kappa))
	s.kappa, s.alpha = kappa, 1+rho*rho
	s.beta = 2 * s.alpha / (1 + kappa)
}

func (s *twist) step() error {
	if s.taken++; s.taken > 1 {
		alpha, beta := s.alpha, s.beta
		if s.taken == 2 {
			alpha, beta = 1, 1
		}
		vec.Combine3(s.pool, s.previous.x, 1-alpha, s.previous.x, alpha-beta, s.x.x, beta, s.shrunk.x)
		s.x, s.previous = s.previous, s.x
	}
	objective, err := s.shrink()
	rose := s.monotone && s.taken > 2 && !(objective <= s.objective+1e-14*math.Abs(s.objective))
	if rose && err == nil {
		vec.Copy(s.pool, s.x.x, s.shrunk.x)
		objective, err = s.shrink()
	}
	if s.adapt && s.taken > 1 {
		s.retune(rose)
	}
	s.shrunk, s.next, s.objective = s.next, s.shrunk, objective
	return err
}

// shrink stores Γ(x) in next, and returns the objective there if that is needed.
func (s *twist) shrink() (objective float64, err error) {
	s.x.hasGradient = false
	s.differentiate(s.x)
	if err = s.advance(s.next, s.x); !s.monotone {
		return 0, err
	}
	if objective = s.value(s.next.x) + s.proxValue(s.next.x); s.inner != nil {
		objective += s.inner.value
	}
	return objective, err
}

// retune lowers κ towards the curvature along the last step, in which the slowest
// components come to prevail. It raises κ after a step that overshot.
func (s *twist) retune(rose bool) {
	if rose {
		s.allowFor(min(4*s.kappa, 1))
		return
	}
	vec.Sub(s.pool, s.move, s.x.x, s.previous.x)
	bend := vec.Dot(s.pool, s.x.gradient, s.move) - vec.Dot(s.pool, s.previous.gradient, s.move)
	if curvature := bend / (s.lipschitz * vec.SumSquares(s.pool, s.move)); curvature < s.kappa {
		s.allowFor(max(curvature, s.kappa/2, 1e-10))
	}
}

func (s *twist) iterate() *Iterate { return s.iterateAt(s.shrunk.x) }
