"""What a design concludes from scores. These are made up, so that the truth is known."""

import numpy as np
import pytest

from lpso import load_recipe
from lpso.components.base.settings import Setting
from lpso.studies.design.limits import Without
from lpso.studies.design.places import Place
from lpso.studies.design.response import Prospect, Response, Turn
from lpso.studies.design.rules import NewSeeds
from lpso.studies.design.stock import Stock
from lpso.studies.design.turning import Turner, as_edits, needless
from lpso.studies.design.yardstick import Reading, Yardstick
from lpso.studies.tuning.courses import FreshCourses
from lpso.studies.tuning.racing import Entrant, Gain, Race

PSO = load_recipe("pso")


def settings(**values):
    number = Setting(name="n", form="real", default=0.0, tune=(0, 1))
    flag = Setting(name="flag", form="flag", default=False)
    numbers = [Place(f"n{k}", number, values.get(f"n{k}", 0.5)) for k in range(20)]
    return [*numbers, Place("flag", flag, values.get("flag", False))]


def true_gain(edits):
    """Only n0, which is best at 0.85, n1, which is best as it is, and the flag matter."""
    first, second = edits.get("n0", 0.5), edits.get("n1", 0.5)
    return 0.6 - 5 * (first - 0.85) ** 2 - 8 * (second - 0.5) ** 2 + 0.5 * edits.get("flag", 0)


@pytest.fixture(scope="module")
def learned():
    random, response = np.random.default_rng(1), Response()
    stock = Stock([], Without.named(()), random)
    for _ in range(12):
        turner = Turner(settings(), response, stock)
        for turns in [turner.probe() for _ in range(12)]:
            noisy = true_gain(as_edits(turns)) + random.normal(0, 8**-0.5)
            response.note(turns, Reading(noisy, 8))
    return response, stock


def test_noisy_runs_show_which_of_many_settings_to_turn(learned):
    guess = as_edits(Turner(settings(), *learned).best_guess(1.0))
    assert true_gain(guess) > 0.9  # of 1.1
    assert len(guess) < 8


def test_only_turns_without_a_gain_are_undone(learned):
    now = settings(n0=0.85, n1=0.9, n7=0.55, flag=True)
    assert needless(now, settings(), learned[0])[0] == {"n1": 0.5, "n7": 0.5}


def test_turns_are_kept_if_together_they_pay_though_none_does_so_clearly():
    response, now = Response(), settings(**{f"n{k}": 0.8 for k in range(10)})
    turns = [Turn(place, 0.8) for place in settings()[:10]]
    response.note(turns, Reading(0.8, 400))
    assert all((gain := response.fit(turns).total([turn])).mean < gain.error for turn in turns)
    assert len(needless(now, settings(), response)[0]) < 3


def test_what_was_learned_under_an_earlier_leader_is_less_sure_and_can_be_overturned():
    response, turns = Response(), [Turn(settings()[0], 0.9)]
    for _ in range(20):
        response.note(turns, Reading(-0.5, 32))
    sure = response.fit(turns).total(turns)
    response.leader += 1
    assert response.fit(turns).total(turns).error > 1.3 * sure.error
    for _ in range(6):
        response.note(turns, Reading(0.6, 32))
    assert response.fit(turns).total(turns).mean > 0


def test_a_move_that_pays_only_with_another_setting_is_developed():
    random, response = np.random.default_rng(1), Response()
    stock = Stock([], Without.named(()), random)
    number = settings()[0].declared
    new = [Place(f"steps.new.n{k}", number, 0.2) for k in range(4)]
    prospects = [Prospect({"steps.new": "new"}, new), Prospect({"steps.bad": "bad"})]

    def gain(edits):
        return 1.5 * (edits.get("steps.new.n0", 0.2) - 0.2) - 0.5 * ("steps.bad" in edits)

    for prospect in prospects:
        response.note([prospect], Reading(0, 16))
    for _ in range(10):
        turner = Turner(settings(), response, stock, prospects)
        for changes in [turner.probe(with_prospects=True) for _ in range(6)]:
            response.note(changes, Reading(gain(as_edits(changes)) + random.normal(0, 0.25), 16))
    guess = as_edits(Turner(settings(), response, stock, prospects).best_guess(0.7))
    assert gain(guess) > 0.7  # of 1.2
    assert list(guess).index("steps.new") < list(guess).index("steps.new.n0")


def test_a_guess_never_has_two_changes_to_one_part():
    response, stock = Response(), Stock([], Without.named(()), np.random.default_rng(1))
    inner = Place("operator.flag", settings()[-1].declared, False)
    prospects = [Prospect({"operator": kind}) for kind in ("good", "better")]
    for change, gain in zip([Turn(inner, True), *prospects], (0.5, 1, 2), strict=True):
        response.note([change], Reading(gain, 400))
    guess = Turner([inner], response, stock, prospects).best_guess(0.3)
    assert guess == [prospects[1]]


class MadeUp(Race):
    """A run's score is its recipe's inertia, plus noise."""

    name = "made up"

    def __init__(self, seed, shared=0.0):
        self.measure, self._random, self._shared = self, np.random.default_rng(seed), shared

    def score(self, task, cost):
        return cost

    def enter(self, entrants, legs):
        luck = self._random.normal(0, self._shared, len(legs))
        for entrant in entrants:
            own = self._random.normal(0, 0.01 if self._shared else 0.29, len(legs))
            entrant.costs |= zip(legs, entrant.recipe.operator.inertia + luck + own, strict=True)


def share_that_lead(gain):
    def leads(seed):
        race, courses = MadeUp(seed), FreshCourses(4, np.random.default_rng(seed))
        leader, lucky = Entrant(PSO), Entrant(better)
        race.enter([leader, lucky], courses.legs(32))
        lucky.costs = {leg: cost + 1 for leg, cost in lucky.costs.items()}
        return bool(NewSeeds(race, courses).shortlist([lucky], leader))

    better = PSO.replace({"operator.inertia": PSO.operator.inertia + gain})
    return np.mean(list(map(leads, range(150))))


def test_luck_seldom_takes_the_lead_and_a_real_gain_mostly_does():
    assert share_that_lead(-0.03) < 0.05
    assert share_that_lead(0.0) < 0.15
    assert share_that_lead(0.1) > 0.8


@pytest.mark.parametrize("shared", [0.0, 0.3])
def test_a_lead_uses_the_pairs_or_all_runs_whichever_is_more_precise(shared):
    race, courses = MadeUp(1, shared), FreshCourses(4, np.random.default_rng(1))
    leader, other = Entrant(PSO), Entrant(PSO)
    race.enter([leader], courses.legs(2000))
    race.enter([leader, other], courses.legs(400))
    error = (0.01 * 2**0.5 if shared else 0.29 * (1 + 400 / 2400) ** 0.5) / 20
    assert race.lead(other, leader).error == pytest.approx(error, rel=0.1)


def test_a_small_sure_gain_or_a_good_guess_goes_on_before_a_lucky_stranger():
    race, courses = MadeUp(1), FreshCourses(4, np.random.default_rng(1))
    leader, legs = Entrant(PSO), courses.legs(4)
    race.enter([leader], legs + courses.legs(400))
    usual = PSO.operator.inertia + np.array([0.3, -0.3, 0.3, -0.3])
    sure = Entrant(PSO, {leg: leader.costs[leg] + 0.04 for leg in legs})
    lucky = Entrant(PSO, dict(zip(legs, usual + 0.12, strict=True)))
    guess = Entrant(PSO, dict(zip(legs, usual - 0.05, strict=True)), expected=Gain(0.3, 0.2))
    outlook = Yardstick(race, leader).outlook
    assert Yardstick(race, leader).spread == pytest.approx(0.29, rel=0.1)
    assert outlook(guess).mean > outlook(sure).mean > 0 > outlook(lucky).mean
    assert NewSeeds(race, courses).sieve([lucky, sure, guess], leader) == [guess, sure]


@pytest.mark.parametrize(("trial", "is_raced_again"), [(1, False), (301, True)])
def test_only_an_early_winner_that_was_expected_to_win_needs_no_second_race(trial, is_raced_again):
    race, courses = MadeUp(1), FreshCourses(4, np.random.default_rng(1))
    better = PSO.replace({"operator.inertia": PSO.operator.inertia + 0.25})
    leader, guess, stranger = (
        Entrant(PSO),
        Entrant(better, expected=Gain(0.2, 0.2)),
        Entrant(better),
    )
    race.enter([leader, guess, stranger], courses.legs(32))
    rules = NewSeeds(race, courses)
    rules.course(trial)
    assert [rules.shortlist([each], leader) for each in (guess, stranger)] == [[guess], [stranger]]
    assert (len(guess.costs) > 32, len(stranger.costs) > 32) == (is_raced_again, True)
