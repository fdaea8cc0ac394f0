"""Time to deblur a 512×512 photograph to 1e-4 of the optimum: Prox against PyProximal's PDHG.

    python bench/core/deblur.py ../shared/cases/photo-deblur --prox ./prox

Each entrant is first run with every iterate judged, to find its first accurate one, and is then
timed to that iterate with no logging. One NumPy evaluator judges the points of both.
"""

import argparse
import csv
import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pylops
import pyproximal
import scipy.fft
from numpy.typing import NDArray
from PIL import Image

Vector = NDArray[np.float64]

WEIGHT = 0.003
ACCURACY = 1e-4
PRIMAL_STEPS = (1.0, 2.0, 3.0, 4.0, 6.0, 10.0)
MOST_ITERATIONS = 400


class Deblurring:
    """½‖k ∗ x − y‖² + WEIGHT·tv(x) on 0 ≤ x ≤ 1, with a circular blur."""

    def __init__(self, case: Path) -> None:
        pixels = np.asarray(Image.open(case / "y.png"))
        self.y: Vector = pixels / np.iinfo(pixels.dtype).max
        kernel = np.load(case / "k.npy")
        padded = np.zeros_like(self.y)
        padded[: kernel.shape[0], : kernel.shape[1]] = kernel
        centre = (-(kernel.shape[0] // 2), -(kernel.shape[1] // 2))
        self.transfer = scipy.fft.rfft2(np.roll(padded, centre, axis=(0, 1)))
        self.optimum: float = json.loads((case / "expected.json").read_text())["objective"]

    def filter(self, x: Vector, symbol: Any) -> Vector:
        spectrum = scipy.fft.rfft2(x.reshape(self.y.shape), workers=-1)
        filtered: Vector = scipy.fft.irfft2(symbol * spectrum, s=self.y.shape, workers=-1)
        return filtered

    def error(self, x: Vector) -> float:
        """The relative error of the objective at x, clipped to the bounds."""
        x = np.clip(x, 0, 1).reshape(self.y.shape)
        down, across = np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])
        fit = np.sum((self.filter(x, self.transfer) - self.y) ** 2) / 2
        return float((fit + WEIGHT * np.hypot(down, across).sum()) / self.optimum - 1)


def pdhg(p: Deblurring, step: float, iterations: int, callback: Callable[[Vector], None] | None) -> Vector:
    """PyProximal's PDHG, with the blur and the gradient stacked in one operator."""
    n, adjoint = p.y.size, p.transfer.conj()
    blur = pylops.FunctionOperator(
        lambda x: p.filter(x, p.transfer).ravel(), lambda x: p.filter(x, adjoint).ravel(), n, n
    )
    stacked = pylops.VStack([blur, pylops.Gradient(p.y.shape, kind="forward")])
    terms = pyproximal.VStack([pyproximal.L2(b=p.y.ravel()), pyproximal.L21(2, WEIGHT)], nn=[n, 2 * n])
    # ‖K‖² is at most 8 here: the blur is weak where the gradient is strong.
    x: Vector = pyproximal.optimization.primaldual.PrimalDual(
        pyproximal.Box(0, 1), terms, stacked, p.y.ravel(), step, 0.99 / (8 * step),
        niter=iterations, callback=callback,
    )  # fmt: skip
    return x


def first_accurate(p: Deblurring, step: float, most: int) -> int | None:
    errors: list[float] = []
    pdhg(p, step, most, lambda x: errors.append(p.error(x)))
    return next((i + 1 for i, error in enumerate(errors) if error <= ACCURACY), None)


def solve(prox: str, case: Path, *flags: str) -> dict[str, Any]:
    command = [prox, "solve", str(case / "problem.prox"), "--json", *flags]
    result: dict[str, Any] = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    return result


def describe(seconds: list[float]) -> str:
    return f"{statistics.median(seconds):.3f} s ({min(seconds):.3f} to {max(seconds):.3f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--prox", default="prox", help="the binary")
    parser.add_argument("--runs", type=int, default=7)
    args = parser.parse_args()
    p = Deblurring(args.case)

    best_step, fewest = PRIMAL_STEPS[0], MOST_ITERATIONS
    for step in PRIMAL_STEPS:
        found = first_accurate(p, step, fewest)
        print(f"PyProximal, primal step {step}: {found or f'over {fewest}'} iterations", flush=True)
        if found is not None:
            best_step, fewest = step, found

    with tempfile.TemporaryDirectory() as folder:
        history, point = Path(folder) / "history.csv", Path(folder) / "x.npy"
        solve(args.prox, args.case, "--history", str(history))
        with history.open() as rows:
            errors = [float(row["objective"]) / p.optimum - 1 for row in csv.DictReader(rows)]
        needed = next(i + 1 for i, error in enumerate(errors) if error <= ACCURACY)
        theirs, ours, certified = [], [], []
        for _ in range(args.runs):
            started = time.perf_counter()
            x = pdhg(p, best_step, fewest, None)
            theirs.append(time.perf_counter() - started)
            result = solve(args.prox, args.case, "--max-iter", str(needed), "--out", str(point))
            ours.append(result["seconds"])
            if max(p.error(x), p.error(np.load(point))) > ACCURACY:
                raise SystemExit("a timed run did not reach the accuracy")
            certified.append(solve(args.prox, args.case)["seconds"])

    print(f"PyProximal PDHG, {fewest} iterations: {describe(theirs)}")
    print(f"Prox, compile and {needed} iterations: {describe(ours)}")
    print(f"Prox, to its own certified stop: {describe(certified)}")
    print(f"ratio of the medians: {statistics.median(theirs) / statistics.median(ours):.1f}")


if __name__ == "__main__":
    main()
