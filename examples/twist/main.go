// Command twist compares four thresholding methods on a sparse signal that is seen
// through fewer random measurements than it has samples.
//
//	go run ./examples/twist
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/solvers"
)

const samples, measurements, spikes = 400, 120, 10

func main() {
	outcomes, err := compare(context.Background())
	if err == nil {
		err = report(os.Stdout, outcomes)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// outcome is how one method fared.
type outcome struct {
	name string
	*solvers.Result
	nonZeros int
	distance float64 // from the signal, relative to it
}

func compare(ctx context.Context) (outcomes []outcome, err error) {
	signal, fit := measure()
	lasso := &solvers.Problem{Size: samples, Squares: []solvers.Square{fit}, Prox: solvers.L1{Weight: 0.005}}
	sparse := &solvers.Problem{Size: samples, Squares: []solvers.Square{fit}, Prox: solvers.Sparse{Count: spikes}, Class: solvers.NonConvex}
	// These options give the methods as they were published.
	for _, m := range []struct {
		name, method string
		problem      *solvers.Problem
		options      map[string]string
	}{
		{"IHT", "pgd", sparse, map[string]string{"step": "0.6"}},
		{"ISTA", "pgd", lasso, map[string]string{"linesearch": "false"}},
		{"FISTA", "apgd", lasso, map[string]string{"linesearch": "false", "restart": "false"}},
		{"TwIST", "twist", lasso, nil},
	} {
		result, err := solvers.Solve(ctx, m.method, m.problem, solvers.Settings{Options: m.options, CheckEvery: 1})
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, outcome{
			name: m.name, Result: result,
			nonZeros: floats.Count(func(v float64) bool { return v != 0 }, result.X),
			distance: floats.Distance(result.X, signal, 2) / floats.Norm(signal, 2),
		})
	}
	return outcomes, nil
}

// measure returns a signal, and the misfit to its noisy measurements.
func measure() (signal []float64, fit solvers.Square) {
	random := rand.New(rand.NewPCG(1, 2))
	signal = make([]float64, samples)
	for _, i := range random.Perm(samples)[:spikes] {
		signal[i] = math.Copysign(1+random.Float64(), random.NormFloat64())
	}
	a := mat.NewDense(measurements, samples, nil)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() / math.Sqrt(measurements) }, a)
	fit = solvers.Square{A: solvers.Dense(a), B: make([]float64, measurements)}
	fit.A.Apply(fit.B, signal)
	for i := range fit.B {
		fit.B[i] += 0.002 * random.NormFloat64()
	}
	return signal, fit
}

func report(w io.Writer, outcomes []outcome) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "method\tstatus\titerations\tobjective\tnon-zeros\terror")
	for _, o := range outcomes {
		fmt.Fprintf(table, "%s\t%s\t%d\t%.6f\t%d\t%.2f%%\n", o.name, o.Status, o.Iterations, o.Objective, o.nonZeros, 100*o.distance)
	}
	return table.Flush()
}
