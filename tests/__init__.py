"""A package, so that tests can share helpers whatever else is installed as `tests`."""
