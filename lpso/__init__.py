"""Particle swarm optimisers assembled from pluggable, compiled components."""
