// Package constant holds the entries that make and measure constant arrays.
package constant

import "github.com/prox/prox/stdlib"

var (
	section  = stdlib.Section{Kind: stdlib.KindConstant}
	register = section.Add
)

// Entries returns the package's entries.
func Entries() []*stdlib.Entry { return section.Entries() }
