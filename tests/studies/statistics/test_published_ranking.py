"""Tables 7 to 9 of Cheng and Jin (2015), from the means in their Tables 3, 4 and 6."""

import csv

import pytest

from lpso.recipe import shipped_folder
from lpso.studies.statistics import holm_bonferroni

# Score, z, p and verdict, as printed.
TABLE_7 = {
    "FIPS": (4.00, -2.07, 1.91e-2, True),
    "CLPSO": (3.50, -2.73, 3.19e-3, True),
    "LPSO": (2.92, -3.49, 2.40e-4, True),
    "DMS-PSO": (2.50, -4.04, 2.71e-5, True),
    "GPSO": (2.50, -4.04, 2.71e-5, True),
}
TABLE_9 = {
    "MLCC": (4.00, -1.07, 1.42e-1, False),
    "CCPSO2": (3.86, -1.32, 9.35e-2, False),
    "DMS-L-PSO": (3.76, -1.48, 6.88e-2, False),
    "sep-CMA-ES": (3.00, -2.80, 2.52e-3, True),
    "EPUS-PSO": (1.76, -4.95, 3.74e-7, True),
}


def ranked(table, ties):
    means = {}
    with open(shipped_folder() / "papers/sl-pso.csv", encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if row["table"] == table:
                means.setdefault(row["algorithm"], []).append(float(row["mean"]))
    return {row.name: row for row in holm_bonferroni(means, "SL-PSO", ties)}


def printed(*numbers):
    return tuple(float(f"{number:.2e}") for number in numbers)


@pytest.mark.parametrize(("table", "score", "rivals"), [("3", 5.58, TABLE_7), ("6", 4.62, TABLE_9)])
def test_tables_7_and_9_follow_if_ties_go_to_the_left(table, score, rivals):
    rows = ranked(table, "first")
    assert printed(rows.pop("SL-PSO").score) == (score,)
    assert {n: (*printed(r.score, r.z, r.p), r.rejected) for n, r in rows.items()} == rivals
    assert printed(*(row.threshold for row in rows.values())) == (0.05, 0.025, 0.0167, 0.0125, 0.01)


def test_table_8_follows_but_for_its_first_two_scores():
    rows = ranked("4", "first")
    assert list(rows) == ["DMS-PSO", "SL-PSO", "CLPSO", "LPSO", "FIPS", "GPSO"]
    assert printed(*(row.score for row in rows.values())) == (4.50, 4.46, 3.21, 3.14, 3.04, 2.64)
    assert [row.rejected for row in rows.values()] == [False, None, True, True, True, True]


def test_shared_ties_change_one_verdict():
    changed = [
        (table, name)
        for table in "346"
        for name, row in ranked(table, "shared").items()
        if row.rejected != ranked(table, "first")[name].rejected
    ]
    assert changed == [("3", "FIPS")]
