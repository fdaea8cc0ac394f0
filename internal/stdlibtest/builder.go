// Package stdlibtest lets the tests of library entries call them without the compiler.
package stdlibtest

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// Expr is an expression that is evaluated as it is built.
type Expr struct {
	// Value is the value at the point where the unknowns stand.
	Value *array.Array
	// Variable says that the expression depends on an unknown.
	Variable bool

	function *stdlib.Function // set if the expression is function(operand)
	operand  stdlib.Expr
}

// Type returns the type of the value.
func (e *Expr) Type() array.Type { return e.Value.Type }

// Constant returns the value, or nil if it depends on an unknown.
func (e *Expr) Constant() *array.Array {
	if e.Variable {
		return nil
	}
	return e.Value
}

// Constant returns a as a constant expression.
func Constant(a *array.Array) *Expr { return &Expr{Value: a} }

// Number returns a constant scalar.
func Number(v float64) *Expr { return Constant(array.Scalar(v)) }

// List returns a constant vector.
func List(values ...float64) *Expr { return Constant(array.Vector(values...)) }

// Unknown returns an unknown that stands at a.
func Unknown(a *array.Array) *Expr { return &Expr{Value: a, Variable: true} }

// ValueOf returns the value of an expression that this package made, in dense form.
func ValueOf(v stdlib.Value) *array.Array { return v.(*Expr).Value.Dense() }

// Builder is a stdlib.Builder that evaluates at once, and records what it is
// given. It panics if an operand has the wrong type. The zero value is ready.
type Builder struct {
	Workers   *pool.Pool
	Operators []*stdlib.Operator
	Functions []*stdlib.Function
	Mappings  []*stdlib.Mapping
}

// Pool returns b.Workers.
func (b *Builder) Pool() *pool.Pool { return b.Workers }

// Literal returns a as a constant expression.
func (b *Builder) Literal(a *array.Array) stdlib.Expr { return Constant(a) }

// Linear returns op(u).
func (b *Builder) Linear(op *stdlib.Operator, u stdlib.Expr) stdlib.Expr {
	b.Operators = append(b.Operators, op)
	result := &Expr{Value: array.New(op.Out)}
	op.Apply(result.Value.Data, result.read(op.Name, op.In, u))
	return result
}

// Function returns f(u), which is 0 if f has no value.
func (b *Builder) Function(f *stdlib.Function, u stdlib.Expr) stdlib.Expr {
	b.Functions = append(b.Functions, f)
	result := &Expr{Value: array.Scalar(0), function: f, operand: u}
	if at := result.read(f.Name, f.In, u); f.Value != nil {
		result.Value.Data[0] = f.Value(at)
	}
	return result
}

// Map returns m(in...).
func (b *Builder) Map(m *stdlib.Mapping, in ...stdlib.Expr) stdlib.Expr {
	b.Mappings = append(b.Mappings, m)
	result, at := &Expr{Value: array.New(m.Out)}, make([][]float64, len(in))
	for k, u := range in {
		at[k] = result.read(m.Name, m.In[k], u)
	}
	m.Apply(result.Value.Data, at)
	return result
}

// Add returns the sum of terms.
func (b *Builder) Add(terms ...stdlib.Expr) stdlib.Expr {
	result := &Expr{Value: array.New(terms[0].Type())}
	for _, term := range terms {
		for i, v := range result.read("+", result.Type(), term) {
			result.Value.Data[i] += v
		}
	}
	return result
}

// Proximable accepts terms that are each a function, with a prox, of one and the
// same expression.
func (b *Builder) Proximable(terms ...stdlib.Expr) ([]*stdlib.Function, stdlib.Expr, error) {
	var functions []*stdlib.Function
	operand := terms[0].(*Expr).operand
	for _, term := range terms {
		e := term.(*Expr)
		if e.function == nil || e.function.Prox == nil || e.operand != operand {
			return nil, nil, errors.New("each term must be a function with a prox, all of the same operand")
		}
		functions = append(functions, e.function)
	}
	return functions, operand, nil
}

// read returns the values of an operand of e, which must have type t.
func (e *Expr) read(name string, t array.Type, operand stdlib.Expr) []float64 {
	if !operand.Type().Equal(t) {
		panic(fmt.Sprintf("stdlibtest: %s takes a %s, but was given a %s", name, t, operand.Type()))
	}
	e.Variable = e.Variable || operand.Constant() == nil
	return ValueOf(operand).Data
}

// Random returns an array of standard normal values.
func Random(r *rand.Rand, t array.Type) *array.Array {
	a := array.New(t)
	for i := range a.Data {
		a.Data[i] = r.NormFloat64()
	}
	return a
}
