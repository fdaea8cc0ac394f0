"""Writes seeded random convex problems, each in a folder with its reference answer."""

import argparse
import json
from collections import Counter
from pathlib import Path
from typing import Any

import compose
import reference


def write(out: Path, status: str, seed: int, index: int) -> None:
    model = compose.draw(status, seed, index)
    expected: dict[str, Any] = {"status": status, "seed": seed, "index": index}
    if status == "converged":
        expected |= reference.optimum(model)
    else:
        reference.confirm(model, status)
    folder = out / f"{'p' if status == 'converged' else status}{index:04d}"
    model.write(folder)
    (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a new or empty folder")
    parser.add_argument("--count", type=int, default=1200, help="problems that have an optimum")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.out.exists() and any(args.out.iterdir()):
        parser.error(f"{args.out} is not empty; remove it, or name another folder")
    for status in compose.KINDS:
        count = args.count if status == "converged" else args.count // 30
        dropped: Counter[str] = Counter()
        index = 0
        while index - dropped.total() < count:
            try:
                write(args.out, status, args.seed, index)
            except reference.InaccurateError as error:
                dropped[str(error)] += 1
            index += 1
        print(f"{status}: wrote {count}, dropped {dropped.total()}", flush=True)
        for reason, times in dropped.most_common():
            print(f"  {times}: {reason}")


if __name__ == "__main__":
    main()
