"""What a design stores with its last study, so that the report needs nothing else."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import attrs

from lpso.studies.ablation.effects import Effect
from lpso.studies.statistics import Estimate


@attrs.frozen(kw_only=True)
class DesignRecord:
    #: The name of the best recipe to start from, and the number that could be run.
    start: str
    starts: int
    #: The name of the recipe that the result came from. It may be one that was nearly as good.
    grew_from: str = attrs.Factory(lambda self: self.start, takes_self=True)
    #: Such other starts that got trials.
    rivals: list[str] = attrs.Factory(list)
    #: Why each of the others could not.
    unfit: dict[str, str]
    #: True if no two runs on a problem got different scores.
    is_blind: bool
    measure: str
    seed: int
    without: list[str]
    keep: list[str]
    #: The names of the training problems.
    training: list[str]
    is_tested: bool
    #: For each trial, its score and its number of runs. One that failed has no runs.
    trials: list[list[float]]
    faults: dict[str, int]
    #: For each recipe that took the lead: its trial, the change, its score and its runs.
    leaders: list[list[Any]]
    runs: int
    cuts: list[str]
    #: The components before and after pruning.
    parts: list[int]
    choices: list[Effect]
    knock_outs: list[Effect]
    effect_runs: int
    skipped: list[list[str]]
    shift: dict[str, Any] | None

    def to_about(self) -> dict[str, Any]:
        return {"kind": "design", "design": attrs.asdict(self)}

    @classmethod
    def from_about(cls, about: Mapping[str, Any]) -> "DesignRecord":
        stored = dict(about["design"])
        for name in ("choices", "knock_outs"):
            stored[name] = [
                Effect(**each | {"overall": Estimate(**each["overall"])}) for each in stored[name]
            ]
        return cls(**stored)


def kinds_of_fault(faults: list[str]) -> dict[str, int]:
    """How many candidates were invalid, failed, and timed out."""
    words = ("timed out", "invalid", "failed")
    return dict(Counter(next(word for word in words if word in fault) for fault in faults))
