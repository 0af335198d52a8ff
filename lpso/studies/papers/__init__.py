"""Papers as data, and their reproduction."""

from lpso.studies.papers.paper import Paper, load_paper, paper_names
from lpso.studies.papers.reproduction import (
    Outcome,
    ReproducedTable,
    Reproduction,
    open_reproduction,
    reproduce,
    tally,
)
from lpso.studies.papers.verdicts import VERDICTS

__all__ = [
    "VERDICTS",
    "Outcome",
    "Paper",
    "ReproducedTable",
    "Reproduction",
    "load_paper",
    "open_reproduction",
    "paper_names",
    "reproduce",
    "tally",
]
