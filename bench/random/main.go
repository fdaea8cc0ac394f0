// Command random solves the problems that generate.py wrote, with the default
// options, and judges each answer against its reference.
//
//	go run ./bench/random DIR [-solver S] [-v] [-only NAME] [-points DIR]
//
// It exits with 1 on a wrong answer, a false gap, or too few converged solves.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/prox/prox"
)

const workers = 2

type settings struct {
	dir, only, points string
	verbose           bool
	options           prox.Options
}

func main() {
	s := settings{options: prox.Options{Threads: 1}}
	flag.StringVar(&s.options.Solver, "solver", "", "use this solver, and skip the problems that it declines")
	flag.DurationVar(&s.options.TimeLimit, "time-limit", time.Minute, "the limit for each solve")
	flag.StringVar(&s.only, "only", "*", "solve only the problems with this name, which may be a pattern")
	flag.StringVar(&s.points, "points", "", "write each returned point to this folder, for check.py")
	flag.BoolVar(&s.verbose, "v", false, "print a line for every problem, not only for failures")
	flag.Parse()
	if s.dir = flag.Arg(0); s.dir == "" || flag.CommandLine.Parse(flag.Args()[1:]) != nil || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "usage: random DIR [flags]")
		flag.PrintDefaults()
		os.Exit(2)
	}
	trials, err := run(s)
	if err != nil {
		fmt.Fprintln(os.Stderr, "random:", err)
		os.Exit(2)
	}
	if !report(trials, s.verbose) {
		os.Exit(1)
	}
}

func run(s settings) ([]trial, error) {
	paths, err := filepath.Glob(filepath.Join(s.dir, s.only, "expected.json"))
	if err != nil {
		return nil, fmt.Errorf("-only %s: %w", s.only, err)
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no problem named %s; generate.py writes them", s.dir, s.only)
	}
	trials, errs := make([]trial, len(paths)), make([]error, len(paths))
	queue := make(chan int)
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i := range queue {
				t := &trials[i]
				if errs[i] = t.run(filepath.Dir(paths[i]), s.options); errs[i] == nil && s.points != "" {
					errs[i] = t.writePoint(s.points)
				}
			}
		})
	}
	for i := range paths {
		queue <- i
	}
	close(queue)
	group.Wait()
	return trials, errors.Join(errs...)
}
