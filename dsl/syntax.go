// Package dsl parses Prox text into a syntax tree, and reports errors with
// their place. spec/grammar.ebnf is the grammar.
package dsl

// Span is a range of bytes in a Source's text.
type Span struct{ Start, End int }

// Extent returns the span itself. Syntax nodes get it by embedding.
func (s Span) Extent() Span { return s }

// Node is any part of the syntax tree.
type Node interface{ Extent() Span }

// File is a parsed program.
type File struct {
	Source      *Source
	Decls       []Decl     // in source order
	Objective   *Objective // nil if there is none
	Constraints []*Constraint
}

// Decl is a *DataDecl, *ParamDecl, *VarDecl or *LetDecl.
type Decl interface {
	Node
	Declared() *Name
}

// DataDecl is `data y = "y.npy"`. Value is nil if the caller binds the name.
type DataDecl struct {
	Span
	Name  *Name
	Value Expr
}

// ParamDecl is `param lambda = 0.1`. Value is nil if the caller sets it.
type ParamDecl struct {
	Span
	Name  *Name
	Value Expr
}

// VarDecl is `var x[m, n] complex = start`; all but the name is optional.
type VarDecl struct {
	Span
	Name          *Name
	Shape         []Expr
	HasShape      bool // true also for `var t[]`, a scalar
	Complex, Real bool
	Initial       Expr
}

// LetDecl is `let r = A x - y`, or `let blur(u) = conv(k, u)` with Params.
type LetDecl struct {
	Span
	Name   *Name
	Params []*Name
	Value  Expr
}

// Declared returns the name that the declaration introduces.
func (d *DataDecl) Declared() *Name { return d.Name }

// Declared returns the name that the declaration introduces.
func (d *ParamDecl) Declared() *Name { return d.Name }

// Declared returns the name that the declaration introduces.
func (d *VarDecl) Declared() *Name { return d.Name }

// Declared returns the name that the declaration introduces.
func (d *LetDecl) Declared() *Name { return d.Name }

// Objective is the expression to minimise or maximise.
type Objective struct {
	Span
	Maximize bool
	Value    Expr
}

// Constraint is a chain `a <= b <= c` or a membership `u in SET`. Relations
// holds "<=", ">=", "==" or "in", and is one shorter than Operands.
type Constraint struct {
	Span
	Operands  []Expr
	Relations []string
}

// Expr is an expression: one of the types below. Brackets leave no node, but
// the span of an enclosing node includes them.
type Expr interface{ Node }

// Name refers to a declaration, a binding or the library. `inf`, `pi`, `true`
// and `false` are names.
type Name struct {
	Span
	Text string
}

// Number is `1e-3`, or `2i` if Imaginary.
type Number struct {
	Span
	Value     float64
	Imaginary bool
}

// String is a quoted text.
type String struct {
	Span
	Value string
}

// List is `[a, b]`.
type List struct {
	Span
	Items []Expr
}

// Unary is a prefix "-" or "+", or the postfix adjoint "'".
type Unary struct {
	Span
	Op      string
	Operand Expr
}

// Binary has Op "+", "-", "*", "/", ".*", "./", "@" or "^", or Juxtapose.
type Binary struct {
	Span
	Op          string
	Left, Right Expr
}

// Juxtapose is the Op of `A x` and `2 x`.
const Juxtapose = " "

// Call is `f(a, name=b)`. Callee may also be a matrix or a number: `A(x)`.
type Call struct {
	Span
	Callee Expr
	Args   []Arg
}

// Arg is an argument of a call. Name is nil if it is given by position.
type Arg struct {
	Name  *Name
	Value Expr
}

// Index is `x[1:, 0]`.
type Index struct {
	Span
	Operand    Expr
	Subscripts []Subscript
}

// Subscript is a single index, in From, or a range `From:To:Step` whose parts
// may each be nil.
type Subscript struct {
	Span
	Range          bool
	From, To, Step Expr
}
