"""A sweep's results file, which is also its only memory.

A finished case is appended at once. Each row names its case and says how many rows that has, so
a case that a kill cut short is recognised and done again. Every other change replaces the file
whole, atomically.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path

from qtgres.errors import QtgresError, warn
from qtgres.files import PathLike, write_atomically
from qtgres.reports.exact import csv_line, exact_text, parse_cell
from qtgres.reports.fields import in_standard_order
from qtgres.reports.reading import RESULTS_FORMAT_VERSION, Row, parse_csv, read_text

_OWN_FIELDS = ("case", "case_rows", "format_version")


def stamped(rows: Sequence[Row], command: str, digest: str) -> list[Row]:
    stamp: Row = {"case": digest, "case_rows": len(rows), "format_version": RESULTS_FORMAT_VERSION}
    return [{"command": command, **_as_read_back(row), **stamp} for row in rows]


def _as_read_back(row: Row) -> Row:
    """So that a case gives the same records whether it is computed or resumed."""
    return {
        field: parse_cell(field, exact_text(value)) if isinstance(value, Decimal | tuple) else value
        for field, value in row.items()
    }


class ResultsFile:
    """The finished cases, by digest. The caller holds the file's lock."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.cases = self._read() if self.path.is_file() else {}
        # Unknown until this process has written the file: it may end in half a row.
        self._header: list[str] = []

    def add(self, digest: str, rows: list[Row]) -> None:
        self.cases[digest] = rows
        if not self._header or not all(row.keys() <= set(self._header) for row in rows):
            self.rewrite(self.cases)
            return
        try:
            with self.path.open("ab") as stream:
                stream.write(self._lines(rows).encode())
        except OSError as error:
            raise QtgresError(
                f"cannot write {self.path}: {error.strerror}. Mend that, and run again to resume."
            ) from error

    def rewrite(self, digests: Iterable[str]) -> None:
        """Keep only these cases, in this order."""
        self.cases = {digest: self.cases[digest] for digest in digests if digest in self.cases}
        rows = [row for case in self.cases.values() for row in case]
        self._header = in_standard_order({*_OWN_FIELDS}.union(*rows))
        write_atomically(self.path, csv_line(self._header) + self._lines(rows))

    def _lines(self, rows: Iterable[Row]) -> str:
        return "".join(csv_line(row.get(field) for field in self._header) for row in rows)

    def _read(self) -> dict[str, list[Row]]:
        text = read_text(self.path)
        try:
            header, rows, _ = parse_csv(text, self.path)
        except QtgresError:
            if "format_version" in text.partition("\n")[0]:
                raise
            header, rows = [text], []
        if header and not {*_OWN_FIELDS} <= {*header}:
            raise QtgresError(
                f"{self.path} exists, and is not a sweep's results file. "
                "Name another --output, or remove it."
            )
        cases: dict[str, list[Row]] = {}
        for row in rows:
            cases.setdefault(str(row["case"]), []).append(row)
        return {key: case for key, case in cases.items() if len(case) == case[0]["case_rows"]}


def open_for(path: PathLike, digests: Sequence[str]) -> ResultsFile:
    """The results file, holding only what is finished of the cases `digests`.

    Other cases may have taken hours. They move to a file beside it, and come back from there if
    the study returns to them.
    """
    current = ResultsFile(path)
    aside = ResultsFile(current.path.with_suffix(f".superseded{current.path.suffix}"))
    wanted = set(digests)
    stale = {digest: rows for digest, rows in current.cases.items() if digest not in wanted}
    if stale:
        aside.cases |= stale
        aside.rewrite(aside.cases)
        warn(
            f"{sum(map(len, stale.values())):,} rows of {path} are not from this study, these "
            f"instances or this version of qtgres. They have moved to {aside.path}."
        )
    current.cases = aside.cases | current.cases
    if current.cases:
        current.rewrite(digests)
    return current
