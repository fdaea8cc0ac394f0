// Package elementwise holds the maps that act on each element, and products of unknowns.
package elementwise

import "github.com/prox/prox/stdlib"

var (
	section  = stdlib.Section{Kind: stdlib.KindElementwise}
	register = section.Add
)

// Entries returns the package's entries.
func Entries() []*stdlib.Entry { return section.Entries() }
