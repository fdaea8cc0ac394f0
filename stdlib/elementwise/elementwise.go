// Package elementwise holds the maps that act on each element, and products of unknowns.
package elementwise

import (
	"slices"

	"github.com/prox/prox/stdlib"
)

// entries is filled as the package is initialised, and never changed again.
var entries []*stdlib.Entry

// Entries returns the package's entries.
func Entries() []*stdlib.Entry { return slices.Clone(entries) }

func register(e stdlib.Entry) *stdlib.Entry { //nolint:unparam // the result lets a declaration call it
	e.Kind = stdlib.KindElementwise
	entries = append(entries, &e)
	return &e
}
