package bench

import (
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/prox/prox"
	"github.com/prox/prox/internal/sharedtest"
	"github.com/prox/prox/solvers"
)

// timeToConverge returns the least time of several cold solves, or 0 if the solver does
// not fit the problem or does not converge within limit.
func timeToConverge(b *testing.B, program *prox.Program, solver string, limit time.Duration) (_ time.Duration, used string) {
	var times []time.Duration
	for range 9 {
		problem, err := program.Bind(b.Context(), nil)
		if err != nil {
			b.Fatal(err)
		}
		result, err := problem.Solve(b.Context(), prox.Options{Solver: solver, TimeLimit: limit})
		if err != nil || result.Status != prox.Converged {
			return 0, ""
		}
		times, used = append(times, result.Elapsed), result.Solver
	}
	return slices.Min(times), used
}

// BenchmarkAutomaticChoice compares the automatic choice with the best forced solver
// on each reference case. The ratios "slow" count only cases that take 10 ms or more.
func BenchmarkAutomaticChoice(b *testing.B) {
	files, _ := filepath.Glob(filepath.Join(sharedtest.Path(b, "cases"), "*", "problem.prox"))
	var all, slow []float64
	for _, file := range files {
		program, err := prox.CompileFile(file)
		if err != nil {
			b.Fatal(err)
		}
		automatic, chosen := timeToConverge(b, program, "", 0)
		best, winner := automatic, chosen
		for _, m := range solvers.Methods() {
			if took, _ := timeToConverge(b, program, m.Name, 3*automatic); took > 0 && took < best {
				best, winner = took, m.Name
			}
		}
		ratio := float64(automatic) / float64(best)
		b.Logf("%-22s %-6s %8.2f ms   best %-6s %.2f×", filepath.Base(filepath.Dir(file)), chosen, automatic.Seconds()*1e3, winner, ratio)
		if all = append(all, ratio); automatic >= 10*time.Millisecond {
			slow = append(slow, ratio)
		}
	}
	for name, ratios := range map[string][]float64{"all": all, "slow": slow} {
		logSum := 0.0
		for _, r := range ratios {
			logSum += math.Log(r)
		}
		if len(ratios) > 0 {
			b.ReportMetric(math.Exp(logSum/float64(len(ratios))), name+"-geomean")
			b.ReportMetric(slices.Max(ratios), name+"-worst")
		}
	}
}
