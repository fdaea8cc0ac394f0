package stdlib

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
)

// Value is an argument or a result: an Expr, a *Set, a string or a bool.
type Value any

// Expr is an array-valued expression.
type Expr interface {
	Type() array.Type
	// Constant returns the value, or nil if it depends on an unknown.
	Constant() *array.Array
}

// InsideAbs returns v and true if u is known to be abs(v), and else u and false.
func InsideAbs(u Expr) (Expr, bool) {
	if applied, ok := u.(interface{ Applies() (*Mapping, Expr) }); ok {
		if m, v := applied.Applies(); m != nil && m.Modulus {
			v, _ = InsideAbs(v)
			return v, true
		}
	}
	return u, false
}

// Set is a set of arrays of any type.
type Set struct {
	// Indicator returns the set's indicator function on arrays of type t. The
	// error says why the set can't hold such arrays.
	Indicator func(t array.Type) (*Function, error)
}

// Builder makes expressions. Operands have exactly the type that the operator,
// function or mapping takes. Constant operands give a constant result.
type Builder interface {
	// Pool returns the workers on which the expression will be evaluated.
	Pool() *pool.Pool
	Literal(a *array.Array) Expr
	Linear(op *Operator, u Expr) Expr
	Function(f *Function, u Expr) Expr
	Map(m *Mapping, in ...Expr) Expr
	// Add returns the sum of expressions of one type.
	Add(terms ...Expr) Expr
	// Proximable turns scalar expressions in one unknown into functions of it,
	// each with a Prox, and returns the unknown too.
	Proximable(terms ...Expr) ([]*Function, Expr, error)
}
