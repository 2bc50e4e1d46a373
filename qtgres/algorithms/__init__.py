"""The commands as Python functions, and the registry of what they can run."""
