"""Audits every shipped recipe with the defaults, and writes the table at the end of audit.md.

python docs/generate_audit.py [FOLDER [WORKERS]] [--only RECIPE...]

With --only, the other recipes keep the rows that they have.
"""

import argparse
import re
import sys
from pathlib import Path

import lpso
from lpso.recipe import recipe_names
from lpso.studies.audit.checks import end_points
from lpso.studies.audit.uniformity import densest_stretch

PAGE = Path(__file__).with_name("audit.md")
HEADER = "| Recipe | Shift | Rotation | Scale | Structure | Runs on noise end |\n"


def cell(check):
    text = f"{check.effect:.2f}" if check.check == "structure" else f"{check.effect:+z.1f}"
    return f"**{text}**" if check.biased else f"*{text}*" if check.dependent else text


def row(name, folder, workers):
    found = lpso.audit(name, folder / name, workers=workers)
    if found.results.failures:
        raise SystemExit(f"{name} failed: {found.results.failures[0]}")
    print(name, found, sep="\n", file=sys.stderr, flush=True)
    place = densest_stretch(end_points(found.results).ravel()).place
    cells = [f"`{name}`", *map(cell, found), place if found["structure"].biased else ""]
    return f"| {' | '.join(cells)} |\n"


def main(folder="results/audits", workers=None, only=()):
    before, _, table = PAGE.read_text(encoding="utf-8").partition(HEADER)
    rows = {name: line for line, name in re.findall(r"^(\| `(.+?)`.*\n)", table, re.MULTILINE)}
    for name in recipe_names():
        if not only or name in only or name not in rows:
            rows[name] = row(name, Path(folder), workers)
    table = HEADER + "|---|--:|--:|--:|--:|---|\n" + "".join(rows[name] for name in recipe_names())
    PAGE.write_text(before + table, encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", nargs="?", default="results/audits")
    parser.add_argument("workers", nargs="?", type=int)
    parser.add_argument("--only", nargs="+", default=(), choices=recipe_names())
    main(**vars(parser.parse_args()))
