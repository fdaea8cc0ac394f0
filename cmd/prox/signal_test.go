//go:build unix

package main

import (
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// TestMain lets the test binary stand in for the command.
func TestMain(m *testing.M) {
	if os.Getenv("PROX_TEST_AS_COMMAND") != "" {
		main()
	}
	m.Run()
}

// signalled sends a signal to the endless solve, some time after it has read its program.
func signalled(t *testing.T, signal os.Signal, delay time.Duration) outcome {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), self, slices.Concat(words("solve", "-", "--json", "--out", "x.npy"), endless[3:])...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), "PROX_TEST_AS_COMMAND=1"), &stdout, &stderr
	stdin, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err == nil {
		// This is more than a pipe holds, so it returns only once the command is reading.
		_, err = io.WriteString(stdin, endless[2]+" #"+strings.Repeat(".", 1<<17))
		stdin.Close()
	}
	if err != nil {
		t.Fatal(err)
	}
	time.Sleep(delay)
	if err := cmd.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait() // the exit code tells
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func TestSignalsInterrupt(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		inFolder(t, nil)
		var o outcome
		for delay := 100 * time.Millisecond; o.stdout == "" && delay < time.Minute; delay *= 2 { // until the solve had begun
			if o = signalled(t, signal, delay); o.code != exitLimit {
				t.Fatalf("%v: exit %d\n%s", signal, o.code, o.stderr)
			}
		}
		r := decode[solveJSON](t, o.stdout)
		if r.Status != "interrupted" {
			t.Errorf("%v: status %s", signal, r.Status)
		}
		near(t, readArray(t, "x.npy").Data, decode[[]float64](t, string(r.Variables["x"]))...)
	}
}
