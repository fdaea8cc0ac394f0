package elementwise

import (
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "max(u, c=none)",
	Formula:   "the larger of u and c; alone, the largest element of u",
	Help: "Convex and not smooth. The operands are real, either or both may depend on the unknowns, and the smaller " +
		"array is broadcast. With a constant c, sum(max(u, c)) has an exact prox, and so has sqnorm(max(u, c)) for c ≥ 0.",
	Examples:   []string{"max(u)", "max(u, 0)", "max(-0.5, u)", "max(u, c=rand(shape(u), seed=1))", "max(u, 1 - 2*u)"},
	ScalarWith: 1,
	Build:      extremum{"max", 1}.build,
	Infer:      inferExtremum,
})
