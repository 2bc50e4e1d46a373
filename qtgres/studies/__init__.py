"""Cost baselines and resumable sweeps."""
