"""A 512×512 real FFT on one thread: Prox against scipy.fft. Run it from the repository's root."""

import re
import statistics
import subprocess
import timeit

import numpy as np
import scipy.fft

ROUNDS = 7


def prox_seconds() -> float:
    command = ["go", "test", "./bench", "-run=^$", "-bench=^BenchmarkRealFFT$", "-benchtime=300x"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"([\d.]+) ns/op", output)[0]) * 1e-9


def main() -> None:
    x = np.random.default_rng(1).standard_normal((512, 512))
    ours, theirs = [], []
    for _ in range(ROUNDS):
        ours.append(prox_seconds())
        theirs.append(timeit.timeit(lambda: scipy.fft.rfft2(x, norm="ortho", workers=1), number=300) / 300)
    prox, peer = statistics.median(ours), statistics.median(theirs)
    print(f"Prox {prox * 1e3:.2f} ms, scipy.fft {peer * 1e3:.2f} ms, ratio {peer / prox:.2f}")


if __name__ == "__main__":
    main()
