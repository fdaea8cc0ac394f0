package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/prox/prox"
)

const neededShare = 0.98

// report prints the failures and the totals, and says whether the run passes.
func report(trials []trial, verbose bool) bool {
	verdicts := map[verdict]int{}
	asked, found := map[prox.Status]int{}, map[prox.Status]int{}
	bySolver := map[string][]trial{}
	gaps, falseGaps := 0, 0
	for _, t := range trials {
		v := t.verdict()
		verdicts[v]++
		if verbose || v != right && v != declined {
			fmt.Println(describe(t))
		}
		if v == declined {
			continue
		}
		asked[t.want.Status]++
		if t.gapIsFalse() {
			falseGaps++
		}
		if t.got.Status == t.want.Status {
			found[t.want.Status]++
			if t.want.Status == prox.Converged && t.hasGap() {
				gaps++
			}
		}
		if t.want.Status == prox.Converged && t.refusal == nil {
			bySolver[t.got.Solver] = append(bySolver[t.got.Solver], t)
		}
	}
	printQuantiles(bySolver)
	fmt.Println()
	for _, status := range []prox.Status{prox.Converged, prox.Infeasible, prox.Unbounded} {
		fmt.Printf("%-16s%s\n", status, share(found[status], asked[status]))
	}
	fmt.Printf("%-16s%s\n", "with a gap", share(gaps, found[prox.Converged]))
	fmt.Printf("wrong answers %d, false gaps %d, wrong verdicts %d, missed verdicts %d, errors %d, declined %d\n",
		verdicts[wrongAnswer], falseGaps, verdicts[wrongVerdict], verdicts[missedVerdict], verdicts[refused], verdicts[declined])
	return verdicts[wrongAnswer]+verdicts[wrongVerdict]+falseGaps == 0 && len(asked) > 0 &&
		float64(found[prox.Converged]) >= neededShare*float64(asked[prox.Converged])
}

func share(part, whole int) string {
	if whole == 0 {
		return "none"
	}
	return fmt.Sprintf("%d of %d (%.1f%%)", part, whole, 100*float64(part)/float64(whole))
}

// describe gives the error and the gap relative to the optimum, or to the scale if that is zero.
func describe(t trial) string {
	if t.refusal != nil {
		message, _, _ := strings.Cut(t.refusal.Error(), "\n")
		return fmt.Sprintf("%s %s %s | %s", t.name, t.verdict(), message, t.text)
	}
	accuracy := ""
	if t.want.Status == prox.Converged {
		accuracy = fmt.Sprintf(" error=%.1e gap=%.1e", t.excess()/t.want.size(), t.got.Gap/t.want.size())
	}
	if t.want.atZero() {
		accuracy += " at-zero"
	}
	return fmt.Sprintf("%s %s %s %s iterations=%d%s infeasibility=%.1e | %s",
		t.name, t.verdict(), t.got.Status, t.got.Solver, t.got.Iterations, accuracy, t.got.Infeasibility, t.text)
}

func printQuantiles(bySolver map[string][]trial) {
	fmt.Printf("\n%-10s%9s%10s%36s%36s\n", "solver", "problems", "converged", "iterations: 50%, 90%, 99%, max", "ms: 50%, 90%, 99%, max")
	for _, solver := range slices.Sorted(maps.Keys(bySolver)) {
		var iterations, times []float64
		converged := 0
		for _, t := range bySolver[solver] {
			iterations = append(iterations, float64(t.got.Iterations))
			times = append(times, 1000*t.got.Elapsed.Seconds())
			if t.got.Status == prox.Converged {
				converged++
			}
		}
		fmt.Printf("%-10s%9d%10d%s%s\n", solver, len(times), converged, quantiles("%9.0f", iterations), quantiles("%9.1f", times))
	}
}

func quantiles(format string, values []float64) (text string) {
	slices.Sort(values)
	for _, p := range []float64{0.5, 0.9, 0.99, 1} {
		text += fmt.Sprintf(format, stat.Quantile(p, stat.Empirical, values, nil))
	}
	return text
}
