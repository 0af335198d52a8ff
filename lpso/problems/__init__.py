"""Test problems: the suites, and the transforms that make new problems from any other."""

from lpso.problems.names import catalogue, get_problem, suite
from lpso.problems.problem import Problem
from lpso.problems.transforms import add_noise, compose, rotate, shift, with_box

__all__ = [
    "Problem",
    "add_noise",
    "catalogue",
    "compose",
    "get_problem",
    "rotate",
    "shift",
    "suite",
    "with_box",
]
