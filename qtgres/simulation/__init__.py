"""Simulators, with gates and without."""
