"""The output formats, registered once."""

from collections.abc import Callable

from qtgres.errors import unknown_name
from qtgres.records import Results
from qtgres.reports.exact import to_csv, to_json
from qtgres.reports.markup import to_latex, to_markdown
from qtgres.reports.terminal import to_table

FORMATS: dict[str, Callable[[Results], str]] = {
    "table": to_table,
    "csv": to_csv,
    "json": to_json,
    "markdown": to_markdown,
    "latex": to_latex,
}


def render(results: Results, format: str) -> str:
    """The results as text, ending in a newline. CSV and JSON are exact; the others round."""
    if format not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    return FORMATS[format](results)
