"""Departures, controls, stated numbers of runs, and cells that are not comparable."""

import json
import shutil
from pathlib import Path

import pytest

from lpso import export_results
from lpso.cli import main
from lpso.errors import InputError
from lpso.reports import write_report
from lpso.reports.sections import reproduction as shown
from lpso.studies.papers.figures import Figure
from lpso.studies.papers.paper import load_paper
from lpso.studies.papers.reproduction import open_reproduction, reproduce
from lpso.studies.papers.selection import planned_studies, select_studies
from lpso.studies.papers.verdicts import differ_clearly, verdict

HEAD = """\
problems = ["classic/sphere", "classic/step", "classic/ackley"]
own = ["Long"]
dims = 2
budget = 4000
runs = 3
set = { size = 10 }
recipes = { Long = "pso", Blind = { recipe = "pso", set = { size = 4000 } } }
"""
JUDGING = """\
control = "blind"
not_comparable = { functions = "ack*", reason = "Another box." }

[[departures]]
says = "Long has <b>12</b> particles."
evidence = "Its program."
algorithms = "long"
set = { size = 12 }
printed.set = { operator.inertia = 0.6 }
"""
FIGURES = "Function,Long,Blind\nsphere,1e9,2e9\nstep,0,3\nackley,0,1\n"
DEPARTURE = '[[departures]]\nsays = "So."\nevidence = "Thus."\n'


@pytest.fixture
def write(tmp_path):
    def write(judging=JUDGING, figures=FIGURES):
        (tmp_path / "mine.toml").write_text(HEAD + judging)
        (tmp_path / "mine.csv").write_text(figures)
        return tmp_path / "mine.toml"

    return write


def run(path, **choice):
    return reproduce(path, path.parent / "out", workers=1, **choice)


def solvers(path, **choice):
    (study,) = select_studies(load_paper(path), everything=True, **choice)
    return {variant.name: variant.solver for variant in study.variants}


def test_a_departure_changes_its_columns_and_as_printed_undoes_it(write):
    ours, printed = solvers(write()), solvers(write(), as_printed=True)
    assert (ours["Long"].size, ours["Long"].get("operator.inertia")) == (12, 0.7298)
    assert (printed["Long"].size, printed["Long"].get("operator.inertia")) == (10, 0.6)
    assert ours["Blind"] == printed["Blind"]


def test_a_departure_for_all_columns_also_changes_an_added_recipe(write):
    found = solvers(write(f"{DEPARTURE}set.size = 14"), added="gpso")
    assert {name: each.size for name, each in found.items()} == {
        "Long": 14,
        "Blind": 14,
        "gpso": 14,
    }


def test_a_departure_can_change_a_problem(write):
    paper = load_paper(write(f'{DEPARTURE}problems.Step = "shifted/step"'))
    ours, printed = (
        select_studies(paper, functions="step", as_printed=a)[0] for a in (False, True)
    )
    assert [s.tasks[0].problem.name for s in (ours, printed)] == ["shifted/step", "classic/step"]


def test_the_score_has_its_controls_and_leaves_out_what_is_not_comparable(write):
    assert not run(write()).score().control
    found = run(write(), controls=True, added="pso")
    score = found.score()
    assert (score.own, score.not_comparable) == ({"match": 1, "better": 1}, 2)
    assert score.control == {"better": 1, "worse": 1}
    assert (score.telling, score.telling_control) == ({"match": 1}, {"worse": 1})
    assert found.tables[0].cells["ackley", "Long"].verdict == "not comparable"
    # Ranked on Sphere and Step alone: first on one, and level with Long on the other.
    assert {each.name: each.score for each in found.tables[0].ranking()}["pso"] == 2.75


def test_a_control_need_not_be_a_column_and_its_figures_may_be_in_another_table(write):
    figures = "Table,Function,Long,Blind\n1,step,0,\n2,step,,3\n"
    found = run(write('control = "Blind"', figures), controls=True)
    assert [cell.algorithm for cell in found.outcomes] == ["Long"]
    assert found.score().telling_control == {"worse": 1}


def test_runs_under_different_protocols_never_mix_in_a_folder(write):
    def stored(path, **choice):
        found = open_reproduction(path.parent / "out", **choice)
        return {(cell.algorithm, cell.function) for cell in found.outcomes}

    path = write()
    run(path, functions="sphere", everything=True, as_printed=False)
    run(path, functions="step", as_printed=True)
    assert stored(path) == {("Long", "step")}
    assert stored(path, as_printed=False) == {("Long", "sphere"), ("Blind", "sphere")}
    run(write(""), functions="ackley")
    assert stored(path) == {("Long", "ackley"), ("Blind", "sphere")}


def test_the_output_and_the_report_name_the_departures(write, capsys, monkeypatch, tmp_path):
    def lpso(*options):
        with pytest.raises(SystemExit):
            main(["reproduce", str(write()), "--workers", "1", *options])
        return " ".join("".join(capsys.readouterr()).split())

    monkeypatch.chdir(tmp_path)
    out = lpso("--controls")
    assert "Departure from the printed protocol: Long has <b>12</b> particles." in out
    assert "Control, with Blind in its place: 0 of 2 cells match" in out
    assert "Not comparable on ackley: Another box." in out
    page = write_report("results/mine").read_text()
    assert "&lt;b&gt;12&lt;/b&gt; particles. Evidence: Its program." in page
    assert "Departure from" in lpso("--json")
    assert "Departure from" not in lpso("--algorithm", "Blind")
    out = lpso("--as-printed")
    assert "Run as printed" in out
    assert "Departure from" not in out


def test_the_bootstrap_takes_means_of_the_published_number_of_runs():
    figure, errors = Figure(None, "A", "f", 2, "9.00"), [0.0] * 15 + [10.0] * 15
    found = [verdict(figure, errors, published_runs=runs) for runs in (None, 30, 5)]
    assert found == ["close", "close", "match"]


def test_a_column_states_its_number_of_runs(write):
    (table,) = run(write(""), algorithms="Blind", functions="sphere").tables
    worst = table.runs["sphere"]["Blind"].errors.max()
    figures = f"Function,Long,Blind\nsphere,0,{worst:.6g}\n"
    found = [
        run(write(f'published_runs = {{ "*" = 9, Blind = {runs} }}', figures), algorithms="Blind")
        for runs in (1, 1000)
    ]
    assert [each.outcomes[0].verdict == "match" for each in found] == [True, False]


@pytest.mark.parametrize(
    ("first", "second", "is_clear"),
    [("1", "3.5", True), ("1.0", "2.5", False), ("1e-90", "1e-85", False), ("0", "1e-13", False)],
)
def test_means_differ_clearly_if_they_are_not_even_close(first, second, is_clear):
    figures = (Figure(None, "A", "f", 2, printed) for printed in (first, second))
    assert differ_clearly(*figures, floor=1e-12, raw=False) == is_clear


@pytest.mark.parametrize(
    ("judging", "complaint"),
    [
        ('[[departures]]\nsays = "So."\nset.size = 3', "evidence is missing"),
        (DEPARTURE, "changes nothing"),
        (f'{DEPARTURE}algorithms = "Lung"\nset.size = 3', "did you mean 'Long'"),
        (f"{DEPARTURE}set.sise = 3", "departures: Long: .*sise"),
        (f'{DEPARTURE}problems.stop = "shifted/step"', "unknown function 'stop'"),
        (f'{DEPARTURE}problems.step = "shifted/step"\nset.size = 3', "a departure of its own"),
        (f"{DEPARTURE}printed.size = 3", "printed: unknown key"),
        ("published_runs = 0", "published_runs: a number of runs"),
        ("published_runs = 1e9", "published_runs: a number of runs"),
        ('control = "Oracle"', "control: unknown recipe"),
        ('not_comparable = { reason = "None." }', "needs both functions and a reason"),
    ],
)
def test_a_mistake_is_refused_with_its_place(write, judging, complaint):
    with pytest.raises(InputError, match=complaint):
        solvers(write(judging))


def said(found):
    finding = shown.finding(found)
    return " ".join([finding.headline, *finding.points, *shown.warnings(found)])


BLINDED = f'{DEPARTURE}basis = "fitted"\nalgorithms = "Long"\nprinted.set.size = 4000\n'
SOLVED = "Function,Long,Blind\nsphere,1e9,2e9\nackley,0,1\n"


def test_the_score_as_printed_stands_beside_the_score(write):
    path = write(BLINDED, SOLVED)
    found = run(path)
    for each in (found, open_reproduction(path.parent / "out")):
        assert (each.score().own["match"], each.score().printed["match"]) == (1, 0)
        assert "As printed, without the departures: 0 of 2 cells match" in said(each)
        assert "Not comparable, and not counted: 0 cells." in said(each)
        assert "Departure from the printed protocol (fitted): So." in said(each)
    assert [each.about["as_printed"] for each in found.results] == [False]
    assert (
        "As printed, without the departures: 0 of 2"
        in write_report(found.results[0], page_only=True).read_text()
    )


def test_an_export_keeps_the_runs_as_printed_apart(write):
    found = run(write(BLINDED, SOLVED))
    for results in (found.results[0], found.printed.results[0]):
        lines = export_results(results.folder, study=results.title).read_text().splitlines()
        assert all(line.startswith(f'"{results.title}",') for line in lines[1:]) and lines[1:]


def test_only_cells_that_a_departure_concerns_run_twice(write):
    path = write(f'{DEPARTURE}printed.problems.Step = "shifted/step"')
    twin, _ = planned_studies(load_paper(path), everything=True, first_seed=7)
    assert [each.name for each in (*twin.variants, *twin.tasks)] == ["Long", "step"]
    assert twin.seeds == range(7, 10)
    assert run(path).score().printed.total() == 3
    assert len(planned_studies(load_paper(write("")))) == 1


def test_a_score_as_printed_is_not_made_up_from_the_other_runs(write):
    path = write(BLINDED, SOLVED)
    assert "as printed was not measured" in said(run(path, as_printed=False))
    run(path, functions="sphere")
    assert "Of those, 1 were not run as printed" in said(open_reproduction(path.parent / "out"))


def test_other_seeds_replace_the_first_ones_and_are_declared(write):
    path = write("")
    first = run(path, functions="sphere")
    again = run(path, functions="sphere", first_seed=101)
    stored = open_reproduction(path.parent / "out")
    assert stored.tables[0].runs["sphere"]["Long"].seeds.tolist() == [101, 102, 103]
    assert stored.outcomes == again.outcomes != first.outcomes
    assert "The seeds start at 101." in said(stored)
    assert "seeds start" not in said(first)
    with pytest.raises(InputError, match=r"^first_seed must be"):
        run(path, first_seed=-1)


def test_a_departure_can_spare_some_columns(write):
    found = solvers(write(f'{DEPARTURE}but = "Blind"\nset.size = 14'), added="gpso")
    assert [each.size for each in found.values()] == [14, 4000, 14]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [('basis = "luck"', "unknown basis"), ('but = "Long"\nalgorithms = "Blind"', "not both")],
)
def test_a_wrong_basis_or_exception_is_refused(write, line, complaint):
    with pytest.raises(InputError, match=complaint):
        load_paper(write(f"{DEPARTURE}set.size = 14\n{line}"))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("mine.toml", "budget = 4000", "budget = 4010"),
        ("mine.toml", 'Long = "pso"', 'Long = "gpso"'),
        ("mine.toml", "printed.set.size = 4000", "printed.set.size = 20"),
        ("mine.csv", "ackley,0,", "ackley,7,"),
    ],
)
@pytest.mark.parametrize("as_printed", [False, True])
def test_runs_as_printed_from_another_version_of_the_file_give_no_score(
    write, name, old, new, as_printed
):
    path = write(BLINDED, SOLVED)
    run(path, functions="ackley")
    edited = path.parent / name
    edited.write_text(edited.read_text().replace(old, new))
    run(path, functions="ackley", as_printed=as_printed)
    stored = open_reproduction(path.parent / "out", as_printed=False)
    assert not stored.score().printed
    assert "as printed was not measured" in said(stored)
    run(path, functions="ackley")
    assert open_reproduction(path.parent / "out").score().printed.total() == 1


@pytest.mark.parametrize(
    ("old", "new", "left"),
    [
        ("budget = 4000", "budget = 4010", {"Long sphere"}),
        ('Long = "pso"', 'Long = "gpso"', {"Long sphere", "Blind sphere", "Blind step"}),
        ("runs = 3", "runs = 4", {"Long sphere", "Long step", "Blind sphere", "Blind step"}),
    ],
)
def test_runs_from_before_an_edit_do_not_stand_beside_later_ones(write, old, new, left):
    path = write("")
    run(path, everything=True, functions=["sphere", "step"])
    path.write_text(path.read_text().replace(old, new))
    run(path, functions="sphere")
    stored = open_reproduction(path.parent / "out")
    assert {f"{cell.algorithm} {cell.function}" for cell in stored.outcomes} == left
    assert stored.totals(True).total() + stored.totals(False).total() == len(left)
    assert write_report(path.parent / "out", page_only=True).exists()


@pytest.mark.parametrize(("first_seed", "cells"), [(1, 2), (101, 0)])
def test_runs_as_printed_count_only_beside_runs_with_the_same_seeds(write, first_seed, cells):
    path = write(BLINDED, SOLVED)
    run(path, as_printed=True)
    run(path, as_printed=False, first_seed=first_seed)
    assert open_reproduction(path.parent / "out").score().printed.total() == cells


def test_runs_from_before_departures_were_recorded_have_no_score_as_printed(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "samples/0.1.0/results", tmp_path / "old")
    stored = open_reproduction(folder)
    assert not stored.score().printed
    assert "as printed was not measured" in said(stored)


def test_a_claim_says_what_its_verdict_rests_on(write):
    claim = 'says = "Fast"\nthese = "Long"\nthan = "Blind"\nare = "no worse"\nto_reach = 1e-8\n'
    path = write(f"{JUDGING}[[tables.1.claims]]\n{claim}")
    path.write_text(path.read_text().replace("budget = 4000", "budget = 20"))
    text = said(run(path, everything=True, runs=5))
    assert "That is with the departures; --as-printed tests" in text
    assert 'The claim "Fast" is also tested on ackley, where it is not comparable.' in text
    assert "only as no run reaches 1e-08" in text
    assert "with the departures" not in said(run(path, everything=True, runs=5, as_printed=True))


def test_an_added_recipe_does_not_win_a_tie(write):
    found = run(write("", "Function,Long,Blind\nstep,0,3\n"), added="pso")
    assert "pso ranks 1 of 3 in table 1, tied with Long." in said(found)
    assert [row[0].value for row in shown.ranking(found.tables[0]).rows] == [1, 1, 3]


@pytest.mark.parametrize(("options", "printed"), [([], "worse"), (["--no-as-printed"], None)])
def test_json_has_the_verdict_as_printed(write, capsys, options, printed):
    path = write(BLINDED, SOLVED)
    given = ["--function", "ackley", "--json", "--workers", "1", "--out", str(path.parent / "out")]
    with pytest.raises(SystemExit):
        main(["reproduce", str(path), *given, *options])
    (cell,) = json.loads(capsys.readouterr().out)
    assert (cell["verdict"], cell["verdict_as_printed"]) == ("match", printed)
