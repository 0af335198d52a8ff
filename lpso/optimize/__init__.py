"""minimize, Optimizer, users' objectives, constraints and checkpoints."""
