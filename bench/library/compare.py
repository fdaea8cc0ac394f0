"""Compares Prox's values, proxes and conjugate proxes with those of SCICO and PyProximal.

It exits with 1 on any difference, unless the case states its cause and the prox objective
f(p) + ‖p − v‖²/(2t), with the peer's own f, shows that Prox has a point at least as good.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import pyproximal_cases
import scico_cases
from case import Array, Case, sample

AGREEMENT = 1e-8  # relative to the larger of the input and the result
ROUNDING = 1e-12
# Sizes of the point, and steps: from a step that changes little to one that leaves nothing.
TRIALS = [(1.0, 0.05), (1.0, 0.7), (3.0, 1.6), (0.1, 0.3), (1.0, 6.0)]


class RefusedError(Exception):
    """Prox gave an error in place of a result."""


@dataclass(frozen=True)
class Command:
    binary: str
    folder: Path

    def run(self, verb: str, text: str, data: dict[str, Array], *flags: str) -> Array:
        out = self.folder / "out.npy"
        arguments = [self.binary, verb, "-e", text, "--out", str(out), *flags]
        for name in data.keys() & set(re.findall(r"\w+", text)):
            np.save(self.folder / f"{name}.npy", data[name])
            arguments += ["--data", f"{name}={self.folder / name}.npy"]
        done = subprocess.run(arguments, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RefusedError(f"{text}: {done.stderr or done.stdout}")
        return np.asarray(np.load(out))

    def compute(self, case: Case, quantity: str, v: Array, step: float) -> Array:
        if quantity == "value":
            return self.run("eval", case.text, case.data | {"x": v})
        data = case.data | {"v": v}
        if case.is_constraint:
            return self.run("solve", f"sqnorm(x - v) s.t. {case.text}", data, "--tol", "1e-12")
        return self.run("eval", f"{quantity}({case.text}, x=v, step={step})", data)


def difference(ours: Array, theirs: Array, v: Array) -> float:
    if np.array_equal(ours, theirs):
        return 0.0
    if ours.size != theirs.size or not (np.isfinite(ours).all() and np.isfinite(theirs).all()):
        return np.inf
    return float(np.abs(ours.ravel() - theirs.ravel()).max() / max(np.abs(ours).max(), np.abs(v).max()))


def advantage(case: Case, ours: Array, theirs: Array, v: Array, step: float) -> float:
    """By how much the peer's prox objective exceeds ours: infinite if only its point is infeasible."""

    def objective(p: Array) -> float:
        distance = float(np.linalg.norm(p - v) ** 2 / (2 * step))
        if case.outside:
            return distance if case.outside(p) <= ROUNDING else np.inf
        with warnings.catch_warnings(action="ignore"):
            return distance + float(np.real(case.value(p))) if case.value else np.nan

    return objective(theirs) - objective(ours)


@dataclass
class Finding:
    largest: float = 0.0  # difference
    shown: float = 0.0  # the largest advantage
    unexplained: bool = False


def compare(command: Command, case: Case, quantity: str, is_complex: bool) -> Finding:
    finding, peer = Finding(), getattr(case, quantity)
    for seed, (size, step) in enumerate(TRIALS):
        v = size * sample(100 + seed, case.shape, is_complex)
        v = np.abs(v) if case.positive else v
        ours = command.compute(case, quantity, v, step)
        with warnings.catch_warnings(action="ignore"):
            theirs = np.asarray(peer(v) if quantity == "value" else peer(v, step))
        gap = difference(ours, theirs, v)
        finding.largest = max(finding.largest, gap)
        if gap <= AGREEMENT:
            continue
        lead = np.nan
        if quantity == "prox":
            lead = advantage(case, ours, theirs, v, step)
        elif quantity == "conj_prox":  # Moreau's identity turns it into a prox of f
            lead = advantage(case, (v - ours) / step, (v - theirs) / step, v / step, 1 / step)
        finding.shown = max(finding.shown, lead)
        finding.unexplained |= not (case.excuse and lead >= -ROUNDING)
    return finding


def report(command: Command, case: Case, is_complex: bool) -> bool:
    """Prints a row of the table, and returns whether it is in order."""
    findings = {
        quantity: compare(command, case, quantity, is_complex)
        for quantity in ("value", "prox", "conj_prox")
        if getattr(case, quantity)
    }
    cells = "".join(
        f"{findings[q].largest:9.0e}{'!' if findings[q].unexplained else ' '}" if q in findings else " " * 10
        for q in ("value", "prox", "conj_prox")
    )
    print(f"{case.name:28}{'complex' if is_complex else 'real':8}{cells} {case.text}")
    in_order = not any(f.unexplained for f in findings.values())
    if max(f.largest for f in findings.values()) > AGREEMENT:
        shown = max(f.shown for f in findings.values())
        cause = case.excuse if in_order else "UNEXPLAINED"
        proof = "point is infeasible" if np.isinf(shown) else f"prox objective is higher by up to {shown:.1e}"
        print(f"    {cause}; the peer's {proof}")
    return in_order


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prox", default="prox", help="the prox binary")
    parser.add_argument("--only", default="", help="compare only the entries whose name has this in it")
    args = parser.parse_args()
    if not shutil.which(args.prox):
        parser.error(f"can't run {args.prox}; build it with `go build ./cmd/prox` and pass --prox ./prox")
    rows, failures = 0, 0
    with tempfile.TemporaryDirectory() as folder:
        command = Command(args.prox, Path(folder))
        for peer, cases in (("SCICO", scico_cases.cases()), ("PyProximal", pyproximal_cases.cases())):
            print(f"\n{peer:36}{'value':>9}{'prox':>10}{'conj_prox':>10}  Prox")
            for case in (c for c in cases if args.only in c.name):
                for is_complex in (False, True)[: 1 + case.complex_too]:
                    rows += 1
                    try:
                        failures += not report(command, case, is_complex)
                    except RefusedError as error:
                        failures += 1
                        print(f"{case.name}: {error}")
    print(f"\n{rows} comparisons, {failures} with an unexplained difference")
    sys.exit(failures > 0 or rows == 0)


if __name__ == "__main__":
    main()
