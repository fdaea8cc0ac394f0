"""Evaluates in CVXPY the points that `go run ./bench/random DIR -points POINTS` wrote.

Each problem is drawn again from its seed, so nothing here relies on Prox's own evaluation.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np

import compose
import reference
from model import Model

ALLOWED = 1e-5  # ten times the default tolerance
ALLOWED_AT_ZERO = 1e-7  # of the problem's scale


def faults(m: Model, expected: dict[str, float], reported: float, z: np.ndarray) -> list[str]:
    found = []
    objective = m.in_text_units(m.value(m.objective(), z))
    optimum, scale = expected["objective"], expected["scale"]
    allowed = ALLOWED_AT_ZERO * scale if abs(optimum) < reference.ZERO * scale else ALLOWED * abs(optimum)
    if not abs(objective - optimum) <= allowed + expected["accuracy"]:
        found.append(f"the objective is {objective:.10g}, but the optimum is {optimum:.10g}")
    if not abs(objective - reported) <= 1e-9 * abs(objective) + 1e-12 * scale:
        found.append(f"the objective is {objective:.12g}, but Prox reports {reported:.12g}")
    # A constraint's scale was taken at a typical point; a larger answer has a larger one.
    growth = max(1.0, float(np.linalg.norm(z) / np.linalg.norm(m.probe)))
    for condition in m.conditions:
        with np.errstate(all="ignore"):
            worst = max(float(np.max(c.violation())) for c in condition.constraints)
        if not worst <= ALLOWED * condition.size * growth:
            found.append(f"{condition.text} is violated by {worst / condition.size:.1e} of its scale")
    if not all(np.max(c.violation()) <= 1e-12 * growth for _, term in m.terms for c in term.domain):
        found.append("the point is outside the objective's domain")
    return found


def check(folder: Path, point_file: Path) -> list[str]:
    expected = json.loads((folder / "expected.json").read_text())
    if expected["status"] != "converged":
        return [f"there is a converged point, but the problem is {expected['status']}"]
    m = compose.draw(expected["status"], expected["seed"], expected["index"])
    if m.text() != (folder / "problem.prox").read_text():
        sys.exit(f"{folder} is from another version of the generator; generate it again")
    point = json.loads(point_file.read_text())
    z = np.concatenate([np.array(point["variables"][u.name]) / u.unit for u in m.unknowns])
    return faults(m, expected, point["objective"], z)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", type=Path)
    parser.add_argument("points", type=Path)
    args = parser.parse_args()
    points = sorted(args.points.glob("*.json"))
    if not points:
        parser.error(f"{args.points} holds no points; write them with -points")
    failed = 0
    for point in points:
        found = check(args.problems / point.stem, point)
        failed += bool(found)
        for fault in found:
            print(f"{point.stem}: {fault}")
    print(f"{len(points)} points checked, {failed} with faults")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
