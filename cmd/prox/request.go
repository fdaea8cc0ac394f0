package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/prox/prox"
	"github.com/prox/prox/solvers"
)

// request is the flags of solve. explain and check take them too, so that one
// word of a command line can be swapped for another.
type request struct {
	input
	options     prox.Options
	opt, out    []string
	history     string
	json, quiet bool
}

// withRequest gives cmd the flags of a request, and runs act on a valid one.
func withRequest(cmd *cobra.Command, act func(r *request, cmd *cobra.Command, program *prox.Program, data prox.Data) error) *cobra.Command {
	r := new(request)
	r.register(cmd)
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&r.out, "out", nil, "write an unknown to a .npy, .csv or .png file, as `[NAME=]PATH`")
	flags.StringVar(&r.history, "history", "", "write the objective, gap and residuals of each iteration to `FILE.csv`")
	flags.StringVar(&r.options.Solver, "solver", "", "use the solver of this `NAME` (default: chosen to fit)")
	flags.StringArrayVar(&r.opt, "opt", nil, "set an option of the solver, as `KEY=VALUE`")
	flags.Float64Var(&r.options.Tol, "tol", 0, "the relative accuracy `T` (default 1e-6, or 1e-4 above 10,000 unknowns)")
	flags.IntVar(&r.options.MaxIterations, "max-iter", 0, "stop after `N` iterations")
	flags.DurationVar(&r.options.TimeLimit, "time-limit", 0, "stop after a `TIME` such as 30s or 5m")
	flags.IntVar(&r.options.Threads, "threads", 0, "use `N` cores (default: all)")
	flags.BoolVar(&r.json, "json", false, "print the result as one JSON object")
	flags.BoolVarP(&r.quiet, "quiet", "q", false, "print no progress and no summary")
	_ = cmd.RegisterFlagCompletionFunc("solver", cobra.FixedCompletions(solverNames(), cobra.ShellCompDirectiveNoFileComp))

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := cmp.Or(r.checkLimits(cmd), r.readSolver()); err != nil {
			return err
		}
		program, data, err := r.load(cmd, args)
		if err != nil {
			return err
		}
		return act(r, cmd, program, data)
	}
	return cmd
}

// checkLimits also refuses a zero, which prox.Options would take for the default.
func (r *request) checkLimits(cmd *cobra.Command) error {
	o := r.options
	for _, limit := range []struct {
		flag     string
		positive bool
	}{{"tol", o.Tol > 0}, {"max-iter", o.MaxIterations > 0}, {"time-limit", o.TimeLimit > 0}, {"threads", o.Threads > 0}} {
		if flag := cmd.Flag(limit.flag); flag.Changed && !limit.positive {
			return usagef("--%s must be above 0, but is %s; leave it out for the default", flag.Name, flag.Value)
		}
	}
	return solvers.Settings{Tol: o.Tol}.Validate()
}

func (r *request) readSolver() error {
	if r.options.Solver != "" {
		if _, err := solvers.Lookup(r.options.Solver); err != nil {
			return err
		}
	}
	list, err := assignments("--opt", "KEY=VALUE", r.opt, map[string]bool{})
	r.options.SolverOptions = map[string]string{}
	for _, a := range list {
		r.options.SolverOptions[a.name] = a.value
	}
	return err
}

func solverNames() (names []string) {
	for _, m := range solvers.Methods() {
		names = append(names, m.Name)
	}
	return names
}
