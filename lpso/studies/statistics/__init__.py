"""Statistics for comparing optimisers. Every function takes plain numbers, and lower is better."""

from lpso.studies.statistics.comparison import (
    ALPHA,
    TESTS,
    Comparison,
    a12,
    compare,
    holm,
    p_value,
    win_tie_loss,
)
from lpso.studies.statistics.estimation import Estimate, log_errors, paired_estimate
from lpso.studies.statistics.performance import (
    FINAL_TARGET,
    expected_running_time,
    success_performance,
    success_rate,
    target_share,
)
from lpso.studies.statistics.ranking import Friedman, Standing, friedman, holm_bonferroni
from lpso.studies.statistics.summary import Summary, resolved, summarize

__all__ = [
    "ALPHA",
    "FINAL_TARGET",
    "TESTS",
    "Comparison",
    "Estimate",
    "Friedman",
    "Standing",
    "Summary",
    "a12",
    "compare",
    "expected_running_time",
    "friedman",
    "holm",
    "holm_bonferroni",
    "log_errors",
    "p_value",
    "paired_estimate",
    "resolved",
    "success_performance",
    "success_rate",
    "summarize",
    "target_share",
    "win_tie_loss",
]
