// Package set holds the sets that a constraint can name.
package set

import "github.com/prox/prox/stdlib"

var (
	section  = stdlib.Section{Kind: stdlib.KindSet}
	register = section.Add
)

// Entries returns the package's entries.
func Entries() []*stdlib.Entry { return section.Entries() }
