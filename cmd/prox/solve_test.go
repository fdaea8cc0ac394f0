package main

import (
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

const (
	// shrink has the minimiser [2, 0], and the value 2.625.
	shrink = "0.5*sqnorm(x - [3, -0.5]) + l1(x)"
	pair   = "var a[2]\nvar b[]\nsqnorm(a - [1, 2]) + sqnorm(b - 3)"
)

// endless is a solve so badly conditioned that only a limit ends it.
var endless = []string{
	"solve", "-e", "var x[500]\nsqnorm(cumsum(cumsum(x)) - randn(500)) + 1e-9*l1(x)", "--solver", "pgd", "--max-iter", "2000000000",
}

func TestSummary(t *testing.T) {
	o := expect(t, exitSolved, "solve", "-e", shrink)
	contains(t, o.stdout, "converged", "objective 2.625", "x = [2, 0]")
	if o.stderr != "" {
		t.Errorf("standard error, which is no terminal, has %q", o.stderr)
	}
	contains(t, expect(t, exitSolved, "solve", "-e", "sqnorm(x - ones(101))").stdout, "vector of 101", "--out x.npy")
	contains(t, expect(t, exitSolved, "solve", "-e", "var a[101]\nvar b[]\nsqnorm(a) + sqnorm(b - 3)").stdout, "--out a=a.npy", "b = 3")
	if o := expect(t, exitSolved, "solve", "-e", shrink, "--quiet"); o.stdout != "" {
		t.Errorf("--quiet printed %q", o.stdout)
	}
}

func TestJSON(t *testing.T) {
	text := expect(t, exitSolved, "solve", "-e", shrink, "--json", "--quiet", "--solver", "admm", "--tol", "1e-12", "--threads", "1").stdout
	fields := []string{"gap", "infeasibility", "iterations", "objective", "seconds", "solver", "status", "variables"}
	if got := slices.Sorted(maps.Keys(decode[map[string]any](t, text))); !slices.Equal(got, fields) {
		t.Errorf("fields %v, want %v", got, fields)
	}
	r := decode[solveJSON](t, text)
	if r.Status != "converged" || r.Solver != "admm" || r.Gap == nil || *r.Gap > 1e-11 {
		t.Error(text)
	}
	near(t, append(decode[[]float64](t, string(r.Variables["x"])), r.Objective), 2, 0, 2.625)
}

func TestJSONVariables(t *testing.T) {
	source := "var z[1, 2] complex\nvar s[]\nvar most[1000]\nvar more[1001]\nsqnorm(z - [[1+2i, 3-4i]]) + sqnorm(s - 5) + sqnorm(most) + sqnorm(more)"
	r := decode[solveJSON](t, expect(t, exitSolved, "solve", "-e", source, "--json").stdout)
	if got := slices.Sorted(maps.Keys(r.Variables)); !slices.Equal(got, []string{"most", "s", "z"}) {
		t.Fatalf("variables %v", got)
	}
	z := decode[map[string][][]float64](t, string(r.Variables["z"]))
	near(t, slices.Concat(z["real"][0], z["imag"][0], []float64{decode[float64](t, string(r.Variables["s"]))}), 1, 3, 2, -4, 5)
}

func TestNonConvexEndsStationaryWithoutGap(t *testing.T) {
	contains(t, expect(t, exitSolved, "solve", "-e", "var x = [1]\nsqnorm(x.*x - 4)", "--json").stdout, `"status":"stationary"`, `"gap":null`)
}

func TestSourcesAndBindings(t *testing.T) {
	const source = "data y = \"y.csv\"\nparam w = 1\n0.5*sqnorm(x - y) + w*l1(x)"
	inFolder(t, map[string]string{"y.csv": "3\n-4\n", "sub/y.csv": "5\n6\n", "sub/p.prox": source, "a=b,c.csv": "u,v\n7,9\n8,10\n"})
	for _, c := range []struct {
		args []string
		want []float64
	}{
		{[]string{"-e", source}, []float64{2, -3}},
		{[]string{"-"}, []float64{2, -3}},
		{[]string{"sub/p.prox"}, []float64{4, 5}},
		{[]string{"sub/p.prox", "--data", "y=y.csv"}, []float64{2, -3}},
		{[]string{"sub/p.prox", "--data", "y=a=b,c.csv:v"}, []float64{8, 9}},
		{[]string{"sub/p.prox", "--set", "w=.5"}, []float64{4.5, 5.5}},
		{[]string{"sub/p.prox", "--set", "w=sqrt(16)/2", "--set", "y=[-3, 1]"}, []float64{-1, 0}},
	} {
		o := invoke(t, "\ufeff"+source, append([]string{"solve", "--out", "x.npy"}, c.args...)...)
		if o.code != exitSolved {
			t.Fatalf("%q: %s", c.args, o.stderr)
		}
		near(t, readArray(t, "x.npy").Data, c.want...)
	}
}

func TestOutputs(t *testing.T) {
	inFolder(t, nil)
	o := expect(t, exitSolved, "solve", "-e", pair, "--out", "a=a.csv", "--out", "a=a.npy", "--out", "b=b.npy")
	contains(t, o.stdout, "written to a.csv and a.npy")
	near(t, slices.Concat(readArray(t, "a.csv").Data, readArray(t, "a.npy").Data, readArray(t, "b.npy").Data), 1, 2, 1, 2, 3)

	expect(t, exitSolved, "solve", "-e", shrink, "--out", "./w=1.csv")
	near(t, readArray(t, "w=1.csv").Data, 2, 0)

	o = expect(t, exitSolved, "solve", "-e", "sqnorm(x - [[2, 0.2], [0.4, -1]])", "--out", "x.png", "--quiet")
	contains(t, o.stderr, "warning: x.png", "clipped")
	near(t, readArray(t, "x.png").Data, 1, 0.2, 0.4, 0)
}

// The solve would never end, so each fault must be found before it.
func TestUnfitOutputIsReportedFirst(t *testing.T) {
	inFolder(t, map[string]string{"folder.npy/file": ""})
	for _, c := range [][]string{
		{"does not exist", "--out", "absent/x.npy"},
		{"cannot write folder.npy", "--out", "folder.npy"},
		{"cannot write folder.npy/file/x.npy", "--out", "folder.npy/file/x.npy"},
		{"must end in", "--out", "x.doc"},
		{"cannot write x.png", "--out", "x.png"},
		{"does not exist", "--history", "absent/h.csv"},
		{"must end in .csv", "--history", "h.npy"},
		{"written twice", "--out", "x.csv", "--history", "./x.csv"},
	} {
		contains(t, expect(t, exitUsage, slices.Concat(endless, c[1:])...).stderr, c[0])
	}
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("files were left: %v", left)
	}
}

func oneLine(t *testing.T, text string) {
	t.Helper()
	if strings.Count(text, "\n") != 1 {
		t.Errorf("not one line: %q", text)
	}
}

func TestLimitsWriteTheBestPoint(t *testing.T) {
	for status, limit := range map[string][]string{"iteration_limit": {"--max-iter", "3"}, "time_limit": {"--time-limit", "20ms"}} {
		inFolder(t, nil)
		o := expect(t, exitLimit, slices.Concat(endless, limit, []string{"--json", "--out", "x.npy"})...)
		oneLine(t, o.stderr)
		contains(t, o.stderr, status, "raise "+limit[0])
		r := decode[solveJSON](t, o.stdout)
		if r.Status != status || status == "iteration_limit" && r.Iterations != 3 {
			t.Errorf("%s after %d iterations", r.Status, r.Iterations)
		}
		near(t, readArray(t, "x.npy").Data, decode[[]float64](t, string(r.Variables["x"]))...)
	}
}

func TestNoSolutionOverwritesNothing(t *testing.T) {
	inFolder(t, map[string]string{"x.csv": "old", "h.csv": "old"})
	for _, c := range []struct {
		status     string
		args, says []string
	}{
		{"infeasible", []string{"-e", "var x[2]\nsqnorm(x) s.t. x >= 1, x <= 0"}, []string{"x >= 1", "x <= 0", "loosen"}},
		{"unbounded", []string{"-e", "var x[2]\nsum(x) s.t. x <= 0"}, []string{"add a bound"}},
		{"diverged", []string{"-e", "sqnorm([[1, 2], [3, 4]] @ x - [1, 1])", "--solver", "pgd", "--opt", "step=100"}, []string{"--opt"}},
	} {
		args := append([]string{"solve", "--out", "x.csv", "--history", "h.csv"}, c.args...)
		o := expect(t, exitNoSolution, args...)
		oneLine(t, o.stdout)
		oneLine(t, o.stderr)
		contains(t, o.stderr, append(c.says, c.status)...)
		r := decode[solveJSON](t, expect(t, exitNoSolution, append(args, "--json")...).stdout)
		if r.Status != c.status || c.status == "infeasible" && !strings.Contains(r.Detail, "x >= 1") {
			t.Errorf("%s (%s), want %s", r.Status, r.Detail, c.status)
		}
		if readText(t, "x.csv")+readText(t, "h.csv") != "oldold" {
			t.Errorf("%s: a file was overwritten", c.status)
		}
	}
}

func TestHistory(t *testing.T) {
	const cost = "sqnorm(randn([20, 10]) @ x - randn(20, seed=1)) + l1(x) + 7"
	for _, source := range []string{cost, "maximize -(" + cost + ")"} {
		inFolder(t, nil)
		r := decode[solveJSON](t, expect(t, exitSolved, "solve", "-e", source, "--solver", "pgd", "--history", "h.csv", "--json").stdout)
		table := readArray(t, "h.csv:iteration,objective,gap,infeasibility,primal_residual,dual_residual")
		if !slices.Equal(table.Shape, []int{r.Iterations, 6}) {
			t.Fatalf("the table is %v after %d iterations", table.Shape, r.Iterations)
		}
		for i := range r.Iterations {
			row := table.Data[6*i:]
			if row[0] != float64(i+1) || !(math.Abs(row[1]-r.Objective) <= row[2]+*r.Gap+1e-12) {
				t.Errorf("%s: row %d is %v, and the optimum %v", source, i+1, row[:6], r.Objective)
			}
		}
		near(t, table.Data[len(table.Data)-5:][:2], r.Objective, *r.Gap)
	}
}
