// Embed shows Prox inside a Go program. It compiles a problem once, and solves
// it for several weights, each time from the last answer.
//
//	go run ./examples/embed
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/prox/prox"
)

const source = `
param lambda
minimize 0.5*sqnorm(A x - y) + lambda*l1(x)
s.t. x >= 0
`

func main() {
	if err := sweep(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func sweep(ctx context.Context, w io.Writer) error {
	program, err := prox.Compile(source)
	if err != nil {
		return err
	}
	problem, err := program.Bind(ctx, prox.Data{
		"A":      [][]float64{{1, 1, 0}, {0, 1, 1}, {1, 0, 1}, {1, 1, 1}},
		"y":      []float64{3, 1, 2, 3},
		"lambda": 1.0,
	})
	if err != nil {
		return err
	}
	for _, lambda := range []float64{7.7, 1, 0.1} {
		if err := problem.Set("lambda", lambda); err != nil {
			return err
		}
		result, err := problem.Solve(ctx, prox.Options{Tol: 1e-10})
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "lambda %g: %s, x = %.2f\n", lambda, result.Status, result.Variables["x"].Real)
	}
	return nil
}
