// Package operator holds the language's linear operators.
package operator

import "github.com/prox/prox/stdlib"

var (
	section  = stdlib.Section{Kind: stdlib.KindOperator}
	register = section.Add
)

// Entries returns the package's entries.
func Entries() []*stdlib.Entry { return section.Entries() }
