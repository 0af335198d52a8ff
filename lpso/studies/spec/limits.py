"""How large a study may be, and checks on the numbers and lists that describe one."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from lpso.checks import as_whole
from lpso.errors import InputError

MOST_VARIANTS = 10_000
MOST_CELLS = 100_000
MOST_RUNS = 10_000_000
LARGEST_BUDGET = 10**12
LARGEST_DIM = 100_000
LARGEST_SEED = 2**32


def check_size(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"the study has {_shown(size)} {what}, over the limit of {limit:,}")


def limited(given: Any, what: str, least: int, most: int) -> int:
    """A whole number. One that is only too large is told so."""
    if (number := as_whole(given, what, least)) > most:
        raise InputError(f"{what} is {_shown(number)}, over the limit of {most:,}")
    return number


def _shown(number: int) -> str:
    return f"{number:,}" if number < 10**18 else f"about 1e{int(math.log10(number))}"


def listed(given: Any) -> list[Any]:
    """The items of a collection, or a list of the one thing given."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return list(given) if is_many else [given]
