// Package spec_test runs the conformance programs. README.md describes their form.
package spec_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/prox/prox"
)

var note = regexp.MustCompile(`### (\S+) ?(.*)`)

// chunk is one program and what is expected of it.
type chunk struct {
	source string // after blank lines, so that its lines have their numbers in the file
	errors map[int][]string
	want   map[string]string
	data   prox.Data
}

func TestPrograms(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.prox")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no programs: %v", err)
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		before := 0
		for text := range strings.SplitSeq(strings.ReplaceAll(string(content), "\r\n", "\n"), "\n---\n") {
			t.Run(fmt.Sprintf("%s:%d", filepath.Base(path), before+1), func(t *testing.T) {
				newChunk(t, strings.Repeat("\n", before)+text).run(t, path)
			})
			before += strings.Count(text, "\n") + 2
		}
	}
}

func newChunk(t *testing.T, source string) *chunk {
	c := &chunk{source: source, errors: map[int][]string{}, want: map[string]string{}, data: prox.Data{}}
	for i, line := range strings.Split(source, "\n") {
		switch m := note.FindStringSubmatch(line); {
		case m == nil:
		case m[1] == "error":
			c.errors[i+1] = strings.Split(m[2], " ### error ")
		case m[1] == "bind":
			name, text, _ := strings.Cut(m[2], " ")
			c.data[name] = literal(t, text)
		default:
			c.want[m[1]] = m[2]
		}
	}
	if len(c.errors)+len(c.want) == 0 {
		t.Fatal("the program expects nothing")
	}
	return c
}

func (c *chunk) run(t *testing.T, path string) {
	program, err := prox.Compiler{Files: os.DirFS("testdata")}.Compile(path, c.source)
	if text, isValue := c.want["value"]; err == nil && isValue {
		var value *prox.Array
		if value, err = program.Eval(t.Context(), c.data); err == nil {
			compare(t, "the value", value, text, 1e-6)
		}
	} else if err == nil {
		err = c.solve(t, program)
	}
	c.checkErrors(t, err)
}

func (c *chunk) solve(t *testing.T, program *prox.Program) error {
	problem, err := program.Bind(t.Context(), c.data)
	if err != nil {
		return err
	}
	result, err := problem.Solve(t.Context(), prox.Options{Tol: 1e-9})
	if err != nil {
		return err
	}
	if _, given := c.want["status"]; !given {
		c.want["status"] = "converged"
	}
	for key, text := range c.want {
		switch key {
		case "status":
			if fmt.Sprint(result.Status) != text {
				t.Errorf("the status is %v, not %s", result.Status, text)
			}
		case "certified":
			if math.IsInf(result.Gap, 1) {
				t.Error("there is no duality gap")
			}
		case "objective":
			compare(t, "the objective", &prox.Array{Real: []float64{result.Objective}}, text, 1e-6)
		default:
			compare(t, key, result.Variables[key], text, 1e-3)
		}
	}
	return nil
}

// checkErrors pairs each error with a pattern on its line.
func (c *chunk) checkErrors(t *testing.T, err error) {
	var faults []error
	if several := interface{ Unwrap() []error }(nil); errors.As(err, &several) {
		faults = several.Unwrap()
	} else if err != nil {
		faults = []error{err}
	}
	for _, err := range faults {
		var fault *prox.Error
		if !errors.As(err, &fault) || fault.Source == nil {
			t.Errorf("an error has no place: %v", err)
			continue
		}
		line, _ := fault.Source.Position(fault.Span.Start)
		text := strings.ReplaceAll(fault.Message+"\n"+fault.Hint, "\n", " ")
		if i := slices.IndexFunc(c.errors[line], func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(text) }); i >= 0 {
			c.errors[line] = slices.Delete(c.errors[line], i, i+1)
		} else {
			t.Errorf("unexpected error: %v", err)
		}
	}
	for line, patterns := range c.errors {
		for _, pattern := range patterns {
			t.Errorf("line %d has no error like %s", line, pattern)
		}
	}
}

// literal reads a number or nested lists of them, without the language's help.
func literal(t *testing.T, text string) *prox.Array {
	a := &prox.Array{}
	lists := 1 // at the depth before
	for depth := range len(text) - len(strings.TrimLeft(text, "[")) {
		items, level := lists, 0
		for _, r := range text {
			switch {
			case r == '[':
				level++
			case r == ']':
				level--
			case r == ',' && level == depth+1:
				items++
			}
		}
		a.Shape, lists = append(a.Shape, items/lists), items
	}
	for _, field := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("[], ", r) }) {
		z, err := strconv.ParseComplex(field, 128)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(strings.ReplaceAll(text, "inf", ""), "i") {
			a.Complex = append(a.Complex, z)
		} else {
			a.Real = append(a.Real, real(z))
		}
	}
	return a
}

func compare(t *testing.T, what string, got *prox.Array, text string, tolerance float64) {
	want := literal(t, text)
	near := func(a, b complex128) bool {
		return a == b || cmplx.Abs(a-b) <= tolerance*(1+min(cmplx.Abs(a), cmplx.Abs(b)))
	}
	if got == nil || !slices.Equal(got.Shape, want.Shape) || !slices.EqualFunc(got.Complex, want.Complex, near) ||
		!slices.EqualFunc(got.Real, want.Real, func(a, b float64) bool { return near(complex(a, 0), complex(b, 0)) }) {
		t.Errorf("%s is %v, not %s", what, got, text)
	}
}
