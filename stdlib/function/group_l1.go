package function

import (
	"math"

	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "group_l1(u, groups)",
	Formula:   "Σ ‖u_g‖₂ over the groups g",
	Help: "The group lasso penalty. groups gives each element a whole number as its label, and broadcasts to the " +
		"shape of u. Elements with one label form a group, wherever they are.",
	Examples: []string{"group_l1(u, poisson(2*ones(shape(u)), seed=1))", "group_l1(u, 7)"},
	Infer:    shapeOf("groups"),
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.Moduli("u")
		t := u.Type()
		given, labels, numbers := c.PerElement("groups", t.Shape), make([]int32, t.Size()), map[float64]int32{}
		for i := range labels {
			label := stdlib.At(given, i)
			if label != math.Trunc(label) || math.IsInf(label, 0) {
				c.Fail("groups", "groups must hold whole numbers as labels, but holds %g", label)
			}
			if _, seen := numbers[label]; !seen {
				numbers[label] = int32(len(numbers))
			}
			labels[i] = numbers[label]
		}
		return c.Function(groupNorms(c.Pool(), t, groupsLabelled(t, labels, len(numbers)), "group_l1", ""), u)
	},
})
