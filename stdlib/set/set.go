// Package set holds the sets that a constraint can name.
package set

import (
	"slices"

	"github.com/prox/prox/stdlib"
)

// entries is filled as the package is initialised, and never changed again.
var entries []*stdlib.Entry

// Entries returns the package's entries.
func Entries() []*stdlib.Entry { return slices.Clone(entries) }

func register(e stdlib.Entry) *stdlib.Entry { //nolint:unparam // the result lets a declaration call it
	e.Kind = stdlib.KindSet
	entries = append(entries, &e)
	return &e
}
