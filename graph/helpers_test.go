package graph

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib/builtin"
)

var library = builtin.Library()

func complexType(shape ...int) array.Type { return array.Type{Shape: shape, Complex: true} }

// samples is the data that a test program gets by naming it.
var samples = func() map[string]*array.Array {
	r := rand.New(rand.NewPCG(1, 2))
	random := func(t array.Type) *array.Array { return stdlibtest.Random(r, t) }
	return map[string]*array.Array{
		"A": random(array.Real(3, 4)), "Q": random(array.Real(4, 4)), "Y": random(array.Real(3, 2)),
		"y": random(array.Real(3)), "c": random(array.Real(4)),
		"col": random(array.Real(3, 1)), "line": random(array.Real(1, 3)),
		"M": random(array.Real(6, 8)), "m": random(array.Real(6, 8)), "k": random(array.Real(3, 3)),
		"C": random(complexType(3, 4)), "w": random(complexType(3)), "W": random(complexType(6, 8)),
		"D":   array.NewSparse(array.Real(3, 4), []array.Entry{{Row: 0, Col: 1, Re: 2}, {Row: 2, Col: 0, Re: -1}, {Row: 2, Col: 3, Re: 4}}),
		"gap": {Type: array.Real(2, 2), Data: []float64{1, 2, math.NaN(), 4}},
		"top": array.Vector(1, math.Inf(1), 3),
	}
}()

// setUp parses text, and binds the samples that it names without declaring.
func setUp(t testing.TB, text string) (*dsl.File, Config) {
	t.Helper()
	file, err := dsl.Parse("test.prox", text)
	if err != nil {
		t.Fatal(err)
	}
	c := Config{Library: library, Data: map[string]*array.Array{}, Calculus: new(spy)}
	bind := func(name string) {
		if samples[name] != nil {
			c.Data[name] = samples[name]
		}
	}
	if file.Objective != nil {
		eachName(file.Objective, bind)
	}
	for _, constraint := range file.Constraints {
		eachName(constraint, bind)
	}
	for _, d := range file.Decls {
		eachName(d, bind)
	}
	for _, d := range file.Decls {
		delete(c.Data, d.Declared().Text)
	}
	return file, c
}

func mustBuild(t testing.TB, text string) *Graph {
	t.Helper()
	file, c := setUp(t, text)
	g, err := Build(t.Context(), file, c)
	if err != nil {
		t.Fatalf("%s\n%v", text, err)
	}
	return g
}

func mustEval(t testing.TB, text string) *array.Array {
	t.Helper()
	file, c := setUp(t, text)
	a, err := Eval(t.Context(), file, c)
	if err != nil {
		t.Fatalf("%s\n%v", text, err)
	}
	return a
}

// requireOneError checks that err is a list of one error, which says every part.
func requireOneError(t *testing.T, err error, parts ...string) {
	t.Helper()
	var list dsl.ErrorList
	if !errors.As(err, &list) || len(list) != 1 {
		t.Fatalf("want a list of one error, got: %v", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q:\n%v", part, err)
		}
	}
}

// valueAt evaluates n where the flat vector of the unknowns is x.
func valueAt(n *Node, x []float64) []float64 {
	if u := n.Unknown(); u != nil {
		return x[u.Offset : u.Offset+u.Type.Len()]
	}
	var in [][]float64
	for _, input := range n.Inputs() {
		in = append(in, valueAt(input, x))
	}
	return n.op.evaluate(in)
}

func near(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(u, v float64) bool { return u == v || math.Abs(u-v) <= 1e-12*(1+math.Abs(v)) })
}

// outline writes the kinds of n and the nodes below it.
func outline(n *Node) string {
	if n.Kind() == KindUnknown {
		return n.Unknown().Name
	}
	text := map[Kind]string{KindConstant: "const", KindLinear: "K", KindSum: "sum", KindFunction: "f", KindMap: "map"}[n.Kind()]
	var inputs []string
	for _, in := range n.Inputs() {
		inputs = append(inputs, outline(in))
	}
	if inputs != nil {
		text += "(" + strings.Join(inputs, " ") + ")"
	}
	return text
}
