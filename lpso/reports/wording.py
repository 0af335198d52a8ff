"""Phrases that several sections share."""

from collections.abc import Iterable, Sequence


def listing(items: Sequence[str], most: int = 5) -> str:
    """Join as "a, b and c", giving only a count of those beyond `most`."""
    shown = [*items[: most - 1], f"{len(items) - most + 1} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def short_names(problems: Iterable[str]) -> dict[str, str]:
    """Each problem's name without its suite, if they all share one."""
    names = list(problems)
    suites = {name.partition("/")[0] for name in names}
    return {name: (len(suites) == 1 and name.partition("/")[2]) or name for name in names}


def p_text(p: float) -> str:
    return f"{p:.2f}" if p >= 0.1 else f"{p:.3f}" if p >= 0.001 else f"{p:.0e}"
