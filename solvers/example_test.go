package solvers_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/solvers"
)

// The lasso, ½‖A x − b‖² + ‖x‖₁.
func ExampleSolve() {
	a := mat.NewDense(3, 2, []float64{2, 0, 0, 1, 0, 1})
	problem := &solvers.Problem{
		Size:    2,
		Squares: []solvers.Square{{A: solvers.Dense(a), B: []float64{4, 0.5, 0.25}}},
		Prox:    solvers.L1{Weight: 1},
	}
	result, err := solvers.Solve(context.Background(), "pogm", problem, solvers.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.3f\n", result.Status, result.X)
	// Output: converged [1.750 0.000]
}

// runningSum is an operator that has no matrix.
type runningSum int

func (n runningSum) Dims() (rows, cols int) { return int(n), int(n) }

func (runningSum) Apply(dst, x []float64) {
	sum := 0.0
	for i, v := range x {
		sum += v
		dst[i] = sum
	}
}

func (runningSum) Adjoint(dst, y []float64) {
	sum := 0.0
	for i := len(y) - 1; i >= 0; i-- {
		sum += y[i]
		dst[i] = sum
	}
}

// Any type with Dims, Apply and Adjoint is an operator. This finds the increments,
// from 0 to 5, whose running sum is nearest to the data.
func ExampleOperator() {
	problem := &solvers.Problem{
		Size:    4,
		Squares: []solvers.Square{{A: runningSum(4), B: []float64{1, 3, 2, 4}}},
		Prox:    solvers.NewBox(4, 0, 5),
		Start:   []float64{1, 1, 1, 1},
	}
	result, err := solvers.Solve(context.Background(), "sqs", problem, solvers.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.2f\n", result.Status, result.X)
	// Output: converged [1.00 1.50 0.00 1.50]
}

// A Run takes one iteration at a time.
func ExampleStart() {
	problem := &solvers.Problem{Size: 1, Squares: []solvers.Square{{B: []float64{8}}}}
	run, err := solvers.Start(context.Background(), "landweber", problem, solvers.Settings{Options: map[string]string{"step": "0.5"}})
	if err != nil {
		log.Fatal(err)
	}
	for run.Step() && run.X()[0] < 7.5 {
		fmt.Println(run.X())
	}
	result := run.Result()
	fmt.Println(result.Status, result.X)
	// Output:
	// [4]
	// [6]
	// [7]
	// interrupted [7.5]
}

// The callback keeps a history, and stops the solve once the fit is good enough.
func ExampleHistory() {
	problem := &solvers.Problem{Size: 1, Squares: []solvers.Square{{B: []float64{8}}}}
	var history solvers.History
	result, err := solvers.Solve(context.Background(), "gd", problem, solvers.Settings{
		Options:    map[string]string{"step": "0.5"},
		CheckEvery: 1,
		Observe:    func(p solvers.Progress) bool { return history.Record(p) && p.Objective > 1 },
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range history {
		fmt.Println(p.Iterations, p.Objective)
	}
	fmt.Println(result.Status)
	// Output:
	// 1 8
	// 2 2
	// 3 0.5
	// interrupted
}

// Linearised Bregman minimises 10‖x‖₁ + ½‖x‖² subject to A x = b.
func ExampleEqual() {
	a := mat.NewDense(2, 3, []float64{1, 0, 1, 0, 1, 1})
	problem := &solvers.Problem{
		Size:    3,
		Prox:    solvers.L1{Weight: 10},
		Squares: []solvers.Square{{}},
		Splits:  []solvers.Split{{K: solvers.Dense(a), H: solvers.Equal{2, 2}}},
	}
	result, err := solvers.Solve(context.Background(), "alb", problem, solvers.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.3f\n", result.Status, result.X)
	// Output: converged [0.000 0.000 2.000]
}
