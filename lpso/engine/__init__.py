"""Swarm state, the loop, random numbers and linking. Knows no algorithm."""
