package elementwise

import (
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "min(u, c=none)",
	Formula:   "the smaller of u and c; alone, the smallest element of u",
	Help: "Concave and not smooth: it is -max(-u, -c). With a constant c, -sum(min(u, c)) has an exact prox, " +
		"and so has sqnorm(min(u, c)) for c ≤ 0.",
	Examples:   []string{"min(u)", "min(u, 0)", "min(0.5, u)", "min(u, c=-rand(shape(u), seed=1))", "min(u, 1 - 2*u)"},
	ScalarWith: 1,
	Build:      extremum{"min", -1}.build,
	Infer:      inferExtremum,
})
