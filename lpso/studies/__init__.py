"""Many runs: planned, run in parallel, stored, and compared."""
