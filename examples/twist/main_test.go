package main

import (
	"math"
	"strings"
	"testing"
)

func TestEveryMethodRecoversTheSignal(t *testing.T) {
	outcomes, err := compare(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var table strings.Builder
	if err := report(&table, outcomes); err != nil {
		t.Fatal(err)
	}
	for _, o := range outcomes {
		if !o.Status.Solved() || !(o.distance < 0.01) || !strings.Contains(table.String(), "\n"+o.name+" ") {
			t.Errorf("%s fails:\n%s", o.name, &table)
		}
	}
	iht, ista, fista, twist := outcomes[0], outcomes[1], outcomes[2], outcomes[3]
	if iht.nonZeros != spikes {
		t.Errorf("IHT keeps %d samples, want %d", iht.nonZeros, spikes)
	}
	for _, o := range []outcome{fista, twist} {
		if math.Abs(o.Objective-ista.Objective) > 1e-6*ista.Objective || o.Iterations >= ista.Iterations {
			t.Errorf("%s does not reach ISTA's optimum sooner:\n%s", o.name, &table)
		}
	}
}
