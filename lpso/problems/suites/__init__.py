"""A module a suite. Each has a table of its problems, and `entries()` to list them."""
