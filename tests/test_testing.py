import itertools
import math

import numpy as np
import pytest

import lpso
from lpso.testing import ContractError, check_component
from tests.driving import python
from tests.strategies import every_kind, sample


@pytest.mark.parametrize("cls", every_kind(), ids=lambda cls: f"{cls.role}-{cls.kind}")
def test_ours_keep_their_contracts(cls):
    check_component(sample(cls))


def test_it_is_an_attribute_of_the_package(tmp_path):
    code = "import lpso; print(lpso.testing.check_component.__name__)"
    assert python(code, tmp_path) == "check_component"


def test_a_class_is_not_a_component():
    with pytest.raises(lpso.InputError, match=r"as in Mine\(\)"):
        check_component(lpso.Exemplar)


def faulty(role, **members):
    return lpso.component("faulty")(type("Faulty", (role,), members))()


def assign(array, value, result=None):
    array[...] = value
    return result


def own_best(self, swarm, i, out):
    return assign(out, swarm.best_x[i], True)


def remembers_the_last(self, swarm, i):
    self.last = max(self.last, i)
    return self.last


def moves_late_with_a_wrong_value(self, swarm):
    if swarm.generation == 100:
        swarm.move(0, swarm.x[0].copy(), swarm.f[0] + 1)


CALLS = itertools.count()
FAULTS = {
    "build must write a finite number": (
        lpso.Exemplar,
        {"build": lambda self, swarm, i, out: None},
    ),
    "build must not change swarm.v": (
        lpso.Exemplar,
        {"build": lambda self, swarm, i, out: assign(out, 1.0) or assign(swarm.v, next(CALLS))},
    ),
    "a run must repeat under its seed": (
        lpso.Exemplar,
        {"build": lambda self, swarm, i, out: assign(out, next(CALLS) % 7)},
    ),
    "in a swarm of 1, in 1-D.*IndexError": (
        lpso.Exemplar,
        {"build": lambda self, swarm, i, out: assign(out, swarm.best_x[1])},
    ),
    "propose must write a finite number": (
        lpso.Operator,
        {"propose": lambda self, swarm, i, out: True},
    ),
    "swarm.f must stay the value of swarm.x": (
        lpso.Operator,
        {"propose": own_best, "tell": lambda self, swarm, i, x, f: assign(swarm.x[i], 2, False)},
    ),
    "must end a turn": (lpso.Refiner, {"propose": own_best, "tell": lambda self, s, i, x, f: True}),
    "not in the swarm": (lpso.Selection, {"pick": lambda self, swarm, i: i + 1}),
    "shrinks.*lasting=False": (
        lpso.Selection,
        {"last": lpso.state(dtype=int), "pick": remembers_the_last},
    ),
    "must not change `scores`": (
        lpso.Survival,
        {"judge": lambda self, swarm, i, f, scores: assign(scores, f, -1)},
    ),
    "whose odds are 0": (lpso.Controller, {"choose": lambda self, swarm, i, odds: 0}),
    "value must be finite": (lpso.Schedule, {"value": lambda self, swarm, i: math.inf}),
    "the objective is NaN.*OverflowError": (
        lpso.Schedule,
        {"value": lambda self, swarm, i: math.tanh(float(swarm.f[i]) ** 2)},
    ),
    "must include the particle itself": (
        lpso.Topology,
        {"neighbours": lambda self, swarm, i, out: assign(out, 0, 1)},
    ),
    "each particle once": (
        lpso.Topology,
        {"neighbours": lambda self, swarm, i, out: assign(out, i, 2)},
    ),
    "inside the box or return False": (lpso.Boundary, {"repair": lambda self, s, i, x, v: True}),
    "swarm.archive_f must stay": (
        lpso.Exchange,
        {"share": lambda self, first, other, k: setattr(other, "archive_f", -99.0)},
    ),
    "next_size must be a whole number": (
        lpso.Restart,
        {"due": lambda self, swarm: False, "next_size": lambda self, size: 1.5 * size},
    ),
    "wanted returned nothing": (lpso.Population, {"wanted": lambda self, swarm, first_size: None}),
    r"within \[0, 1\]": (
        lpso.Initialiser,
        {"positions": lambda self, rng, size, dim: rng.normal(size=(size, dim))},
    ),
    "from `rng`": (
        lpso.Initialiser,
        {"positions": lambda self, rng, size, dim: np.full((size, dim), 1 / (2 + next(CALLS)))},
    ),
    "stand_in must give None or another exemplar": (
        lpso.Exemplar,
        {"build": own_best, "stand_in": lambda self: 0.5},
    ),
    "stand_in must give a valid exemplar: .*personal-best": (
        lpso.Exemplar,
        {"build": own_best, "stand_in": lambda self: "personal-bets"},
    ),
    "400 generations: swarm.f must stay the value of swarm.x": (
        lpso.Exemplar,
        {"build": own_best, "prepare": moves_late_with_a_wrong_value},
    ),
    "`tune` must be valid for the setting share": (
        lpso.Exemplar,
        {
            "build": own_best,
            "share": lpso.setting(0.5, within=(0, 1), tune=(0, 2)),
            "__annotations__": {"share": float},
        },
    ),
}


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(monkeypatch, message):
    monkeypatch.setenv("LPSO_DEBUG", "1")  # saves compiling each
    role, members = FAULTS[message]
    with pytest.raises(ContractError, match=f"^the {role.role} Faulty, .*{message}"):
        check_component(faulty(role, **members))


@pytest.mark.filterwarnings("error")
def test_numpys_own_generator_is_caught_in_compiled_code():
    @lpso.component("unseeded")
    class Unseeded(lpso.Selection):
        def pick(self, swarm, i):
            return np.random.randint(swarm.size)

    with pytest.raises(ContractError, match="must repeat under its seed"):
        check_component(Unseeded())
