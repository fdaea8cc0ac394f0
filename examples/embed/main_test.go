package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// AᵀA = I + 2·11ᵀ and Aᵀy = [8, 7, 6]. On the support, AᵀA x = Aᵀy − λ.
func TestSweep(t *testing.T) {
	const want = `lambda 7.7: converged, x = [0.10 0.00 0.00]
lambda 1: converged, x = [1.80 0.80 0.00]
lambda 0.1: converged, x = [1.98 0.98 0.00]
`
	var got strings.Builder
	if err := sweep(t.Context(), &got); err != nil || got.String() != want {
		t.Errorf("got %v and\n%swant\n%s", err, &got, want)
	}
}

const (
	clientModule = `module example.com/client

go 1.26.0

require github.com/prox/prox v0.0.0

replace github.com/prox/prox => %q
`
	clientProgram = `package main

import (
	"context"
	"fmt"
	"log"

	"github.com/prox/prox"
)

func main() {
	result, err := prox.Solve(context.Background(), "0.5*sqnorm(A x - y) + 0.1*tv(x) s.t. x>=0", prox.Data{
		"A": [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 1, 1}},
		"y": []float64{-1, 2, 2, 4},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.2f", result.Status, result.Variables["x"].Real)
}
`
)

// Another module sees only our requirements, and none of our replacements or
// internal packages.
func TestImportFromAnotherModule(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it builds a module")
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, content := range map[string]string{"go.mod": fmt.Sprintf(clientModule, root), "go.sum": string(sums), "main.go": clientProgram} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "go", "run", "-mod=mod", ".")
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off"), &stderr
	got, err := cmd.Output()
	// The minimiser is [0, t, t], where 2(t − 2) + 2(2t − 4) + 0.1 = 0.
	if want := "converged [0.00 1.98 1.98]"; err != nil || string(got) != want {
		t.Errorf("got %q and %v, want %q\n%s", got, err, want, &stderr)
	}
}
