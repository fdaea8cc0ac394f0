package solvers

var _ = register(Method{
	Name:      "gd",
	Summary:   "gradient descent",
	Form:      preconditioned,
	NonConvex: true,
	Literal:   true,
	Options:   descentOptions,
	start: func(e *env) (stepper, error) {
		d, x, err := newDescent(e)
		return &gd{descent: d, x: x, next: e.newPoint()}, err
	},
})

// gd is the method of Cauchy (1847), x⁺ = x − P∇s(x)/L.
type gd struct {
	*descent
	x, next *point
}

func (s *gd) step() error {
	s.differentiate(s.x)
	if err := s.descend(s.next, s.x); err != nil {
		return err
	}
	s.relax(s.met)
	s.x, s.next = s.next, s.x
	return nil
}

func (s *gd) iterate() *Iterate { return s.iterateAt(s.x.x) }
