"""What the reports need to know about fields that they are not told by the values."""

from qtgres.algorithms.options import HardwareOptions

TEXT_FIELDS = frozenset({"instance", "instance_hash", "version", "case", "name", "part"})
"""Text even where it looks like a number."""

LIST_FIELDS = frozenset({"gammas", "betas", "selected"})
"""Lists even where they hold one number, or none."""

INSTANCE_FIELDS = ("instance", "index", "items", "capacity", "instance_hash")

BOOKKEEPING_FIELDS = ("instance_hash", "version", "format_version", "case", "case_rows")

SETTING_FIELDS = (
    "command",
    "name",
    "algorithm",
    "design",
    "gateset",
    "layers",
    "part",
    "optimizer",
    "backend",
    "processor",
    "target",
    "confidence",
    "runs",
    "seed",
    "time_limit",
    *(name for name in HardwareOptions.__annotations__ if name not in INSTANCE_FIELDS),
)
"""What was asked for, as opposed to what was found."""
