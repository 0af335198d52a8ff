"""The parts of a report. Each turns an `Analysis` into a `Section`, or None if it has no data."""
