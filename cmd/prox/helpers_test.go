package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/prox/prox"
	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/files"
)

type outcome struct {
	code           int
	stdout, stderr string
}

func invoke(t *testing.T, stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	code := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

// expect runs a command line, which must end with the given code.
func expect(t *testing.T, code int, args ...string) outcome {
	t.Helper()
	o := invoke(t, "", args...)
	if o.code != code {
		t.Fatalf("prox %q: exit %d, want %d\n%s%s", args, o.code, code, o.stdout, o.stderr)
	}
	return o
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// decode reads text that must be exactly one JSON value.
func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return value
}

type solveJSON struct {
	Status, Detail, Solver string
	Objective              float64
	Gap                    *float64
	Iterations             int
	Variables              map[string]json.RawMessage
}

// inFolder moves to a new folder that holds the given files.
func inFolder(t *testing.T, contents map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range contents {
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func readArray(t *testing.T, ref string) *array.Array {
	t.Helper()
	a, err := files.Read(nil, ref)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func near(t *testing.T, got []float64, want ...float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-5) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

// solution is a program that the command solved, with the point that it wrote.
type solution struct {
	solveJSON
	file *dsl.File
	dir  string
	// prelude is the program's declarations, with each unknown as data from its file.
	prelude string
}

func solveFile(t *testing.T, path string, flags ...string) *solution {
	t.Helper()
	file, err := dsl.Parse(path, readText(t, path))
	if err != nil {
		t.Fatal(err)
	}
	s := &solution{file: file, dir: filepath.Dir(path)}
	for _, d := range file.Decls {
		if _, unknown := d.(*dsl.VarDecl); !unknown {
			s.prelude += s.text(d) + "\n"
		}
	}
	args, folder := append([]string{"solve", path, "--json"}, flags...), filepath.ToSlash(t.TempDir())
	for i, u := range decode[prox.Explanation](t, expect(t, exitSolved, "check", path, "--json").stdout).Unknowns {
		out := fmt.Sprintf("%s/%d.npy", folder, i)
		args = append(args, "--out", u.Name+"="+out)
		s.prelude += fmt.Sprintf("data %s = %q\n", u.Name, out)
	}
	s.solveJSON = decode[solveJSON](t, expect(t, exitSolved, args...).stdout)
	return s
}

func (s *solution) text(n dsl.Node) string {
	return s.file.Source.Text[n.Extent().Start:n.Extent().End]
}

// value evaluates an expression at the written point, without a solver.
func (s *solution) value(t *testing.T, format string, args ...any) float64 {
	t.Helper()
	program, err := prox.Compiler{Dir: s.dir}.Compile("", s.prelude+"\nminimize "+fmt.Sprintf(format, args...))
	if err != nil {
		t.Fatal(err)
	}
	a, err := program.Eval(t.Context(), nil)
	if err != nil || len(a.Real) != 1 {
		t.Fatalf("%s is no real number: %v", fmt.Sprintf(format, args...), err)
	}
	return a.Real[0]
}
