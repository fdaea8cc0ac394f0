package stdlibtest

import (
	"errors"
	"strings"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

// Entries calls a package's entries by name.
type Entries []*stdlib.Entry

// Named returns the entry of that name, or nil.
func (es Entries) Named(name string) *stdlib.Entry { return stdlib.Library{}.With(es...)[name] }

// Value returns the value of a call that must succeed.
func (es Entries) Value(t testing.TB, b *Builder, name string, args stdlib.Args) *array.Array {
	t.Helper()
	result, err := es.Named(name).Call(b, args)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return ValueOf(result)
}

// Refuses checks that a call fails, blames param, and has phrase in its message.
func (es Entries) Refuses(t testing.TB, name string, args stdlib.Args, param, phrase string) {
	t.Helper()
	_, err := es.Named(name).Call(&Builder{}, args)
	var fault *stdlib.ArgError
	if !errors.As(err, &fault) || fault.Param != param || !strings.Contains(fault.Message, phrase) {
		t.Errorf("%s: got %#v, want an error in %s that says %q", name, err, param, phrase)
	}
}

// Ints returns a constant vector of whole numbers.
func Ints(values ...int) *Expr {
	list := make([]float64, len(values))
	for i, v := range values {
		list[i] = float64(v)
	}
	return List(list...)
}
