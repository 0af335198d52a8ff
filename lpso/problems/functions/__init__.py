"""The compiled parts that problems are trees of.

A kernel is a formula; a map changes the point on its way to an inner function. Each class compiles
once, so a new tree compiles nothing.
"""
