// Package function holds the language's costs and penalties.
package function

import "github.com/prox/prox/stdlib"

var (
	section  = stdlib.Section{Kind: stdlib.KindFunction}
	register = section.Add
)

// Entries returns the package's entries.
func Entries() []*stdlib.Entry { return section.Entries() }
