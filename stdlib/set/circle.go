package set

import "github.com/prox/prox/stdlib"

var _ = register(stdlib.Entry{
	Signature: "circle(r=1)",
	Formula:   "abs(u) = r, for each element",
	Help: "r is a number or an array. A real element is r or -r. The set is not convex; " +
		"the projection keeps the phase, and takes 0 to r.",
	Examples: []string{"circle()", "circle(r=0.5)", "circle([2, 0, 1])"},
	Build: func(c *stdlib.Call) stdlib.Value {
		r := radius(c, "r", false)
		return ringSet(c, "circle", interval{"r", "r", r, r})
	},
})
