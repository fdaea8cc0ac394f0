package proxrules

// Linearised ADMM takes every convex term by its prox, quadratics too.
var _ = registerForm(formOf("ladmm"), func(t *terms, _ Request) (*layout, *obstacle) {
	return t.arrange(func(*atom) role { return asPiece }), nil
})
