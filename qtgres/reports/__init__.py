"""Output formats, tables and figures."""
