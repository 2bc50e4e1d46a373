"""The output formats, registered once."""

from collections.abc import Callable, Iterable
from pathlib import Path

from qtgres.errors import unknown_name
from qtgres.files import PathLike, write_output
from qtgres.records import Record, Results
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

_FORMAT_OF_ENDING = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex"}


def render(results: Results, format: str) -> str:
    """The results as text, ending in a newline. CSV and JSON are exact; the others round."""
    if format not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    return FORMATS[format](results)


def save(results: Iterable[Record], output: PathLike, *, format: str | None = None) -> None:
    """Write records as a command's `--output` and `--format` do.

    Args:
        output: A file, which is replaced whole or not at all, or `-` for standard output.
        format: `table`, `csv`, `json`, `markdown` or `latex`. By default, what the file's ending
            says, or else `table`.
    """
    implied = _FORMAT_OF_ENDING.get(Path(output).suffix.lower(), "table")
    records = results if isinstance(results, Results) else Results(results)
    write_output(output, render(records, format or implied))
