"""Searches from several starts. The scores are made up, so that the truth is known."""

from types import SimpleNamespace

import numpy as np
import pytest

import lpso
from lpso.studies.design.allowance import Allowance
from lpso.studies.design.lines import Line, Lines
from lpso.studies.design.rules import NewSeeds
from lpso.studies.tuning.courses import FreshCourses
from lpso.studies.tuning.racing import Entrant
from lpso.studies.tuning.search import Candidate, Search
from tests.studies.design.test_learning import PSO, MadeUp


def scoring(score):
    return PSO.replace({"operator.inertia": score})


class Climber:
    """It proposes one recipe again and again."""

    batch = 24

    def __init__(self, score):
        self._candidate = Candidate(scoring(score), f"to {score}")

    def ask(self, number, leader):
        return self._candidate

    def tell(self, trial, gain, entrant):
        pass


class Track(MadeUp):
    """The recipe that scores 0.25 fails, once it has made 48 runs."""

    name = "targets"
    tasks = ()
    heats = SimpleNamespace(forget=lambda kept: None)

    def score(self, *given):
        return given[1] if len(given) == 2 else float(np.mean(list(given[0].costs.values())))

    def enter(self, entrants, legs):
        for entrant in entrants:
            if entrant.recipe == scoring(0.25) and len(entrant.costs) >= 48:
                entrant.fault = "failed on a new seed"
        super().enter([entrant for entrant in entrants if not entrant.fault], legs)


def searched(trials, seed=1, **starts_and_ends):
    race, courses = Track(seed, shared=0.01), FreshCourses(4, np.random.default_rng(1))
    rules, lines = NewSeeds(race, courses), []
    for name, (start, end) in starts_and_ends.items():
        race.enter([first := Entrant(scoring(start))], courses.legs(48))
        lines.append(Line(name, first.recipe, None, None, Search(race, rules, Climber(end), first)))
    found = Lines(lines, rules)
    assert list(found.up_to(trials, lambda: True)) == found.trials
    assert [trial.number for trial in found.trials] == list(range(trials + 1))
    return found


def test_a_worse_start_that_improves_more_takes_the_lead():
    found = searched(200, first=(0.3, 0.5), second=(0.2, 0.8))
    leaders = [trial for trial in found.trials if trial.leads]
    assert (found.leading.name, found.leading.best) == ("second", scoring(0.8))
    assert [trial.score for trial in leaders[:3]] == pytest.approx([0.3, 0.5, 0.8], abs=0.02)
    assert leaders[2].number == 145
    assert leaders[2].change.startswith("begin again from second; to 0.8")
    assert {trial.change for trial in found.trials[73:145]} == {"in second: to 0.8"}
    assert found.trials[-1].change == "to 0.8"


def test_a_start_that_improves_less_never_leads():
    found = searched(200, first=(0.3, 0.8), second=(0.2, 0.5))
    assert found.leading.name == "first"
    assert {trial.recipe.operator.inertia for trial in found.trials if trial.leads} == {0.3, 0.8}


def test_a_line_that_is_only_as_good_seldom_takes_over():
    found = [searched(146, seed, first=(0.3, 0.5), second=(0.3, 0.5)) for seed in range(20)]
    assert sum(each.leading.name == "second" for each in found) < 6
    assert found[0].tried == ["second"]


def test_once_there_is_no_time_for_a_race_there_is_none_for_another_line():
    heats = SimpleNamespace(seconds=1.0, pace=0.01)
    allowance = Allowance(heats, max_time=20)
    assert allowance.may_search(parts=1)
    heats.seconds = 10.0
    assert [allowance.may_search(parts=1) for _ in range(2)] == [False, False]


@pytest.mark.parametrize("trials", [1, 72, 73, 96, 97, 145, 146, 170, 218])
def test_all_lines_together_have_no_more_trials_than_were_asked_for(trials):
    found = searched(trials, first=(0.3, 0.4), second=(0.2, 0.5), third=(0.2, 0.6))
    assert found.leading.name == ("first" if trials < 97 else "second" if trials < 170 else "third")


def test_a_start_that_fails_ends_the_design_only_if_it_leads():
    assert searched(200, first=(0.3, 0.5), second=(0.25, 0.8)).leading.name == "first"
    with pytest.raises(
        lpso.InputError, match=r"^first: a run of the starting recipe failed on a new seed"
    ):
        searched(200, first=(0.25, 0.5), second=(0.2, 0.8))
