"""`table`: pivots, ratios to a reference, and summaries over seeds."""

import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from qtgres.algorithms.options import Names, command, parse_choice, parse_list
from qtgres.errors import QtgresError, unknown_name, warn
from qtgres.records import Record, Results, Value
from qtgres.reports.exact import exact_text
from qtgres.reports.ratios import relative
from qtgres.reports.reading import ResultsSource, is_whole, read_results
from qtgres.reports.selection import (
    Conditions,
    Key,
    distinguishing,
    grouped,
    key_of,
    method_fields,
    parse_conditions,
    select,
    varying,
)

_HEADLINE_FIELDS = (
    "qubits",
    "gates",
    "cycles",
    "t_count",
    "physical_qubits",
    "seconds",
    "approximation_ratio",
    "p_optimal",
    "p_beat_greedy",
    "mean_cycles",
    "p_success",
    "total_cycles",
    "profit",
)
# What tells apart the points of a frontier, or of a scan over fixed angles.
_POINT_FIELDS = ("factories", "code_distance", "gammas", "betas")


def _deviation(values: Sequence[Fraction]) -> float | None:
    return float(statistics.stdev(values)) if len(values) > 1 else None


# Each aggregate's statistics, by the ending of their columns' names.
_AGGREGATES: dict[str, dict[str, Callable[[Sequence[Fraction]], Any]]] = {
    "median": {"": statistics.median, "_min": min, "_max": max},
    "mean": {"": statistics.mean, "_std": _deviation},
}


@command
def table(
    results: ResultsSource,
    *,
    rows: Names | None = None,
    pivot: Names | None = None,
    fields: Names | None = None,
    relative_to: str | None = None,
    aggregate: str | None = None,
    where: Conditions | None = None,
) -> Results:
    """Arrange results as a table for a paper.

    Args:
        results: `Results`, a sweep's file, any command's CSV or JSON, or a list of these.
        rows: The fields that name a row. By default, those that tell the records apart.
        pivot: Fields whose values become columns.
        fields: The figures to show. By default, the main ones that the results have.
        relative_to: Divide each figure by a reference's on the same instance: a design, a value
            of the pivot, or `FIELD=VALUE`.
        aggregate: `median`, with the least and greatest value, or `mean`, with the standard
            deviation, over the instances and seeds that share a cell.
        where: Keep only the records that meet conditions such as `layers=1,design=paper,shallow`.

    Returns:
        One record for each row.
    """
    everything = read_results(results)
    chosen = select(everything, where)
    row_fields, pivots = _named(rows, "rows", chosen), _named(pivot, "pivot", chosen)
    figures = _named(fields, "fields", chosen) or _headline(chosen, [*row_fields, *pivots])
    _require_one_role([*row_fields, *pivots, *figures])
    if aggregate is not None:
        parse_choice(aggregate, _AGGREGATES, "aggregate")
    by_part = "part" in (*row_fields, *pivots, *parse_conditions(where or {}, everything))
    records = [
        record
        for record in chosen
        if (is_whole(record) or by_part) and any(record[field] is not None for field in figures)
    ]
    if not records:
        raise QtgresError(f"no record has a value for {', '.join(figures)}. Change --fields.")
    if rows is None:
        taken = [*pivots, *figures]
        row_fields = [field for field in _default_rows(records, aggregate) if field not in taken]
    note: dict[str, Value] = {}
    if relative_to is not None:
        records, note["relative_to"] = relative(records, figures, str(relative_to), pivots)
    aggregate = _aggregate_needed(records, [*row_fields, *pivots], figures, aggregate)

    columns = _in_order(list(grouped(records, pivots)))
    lines = grouped(records, row_fields)
    table_rows = []
    for key in _in_order(list(lines)):
        cells = grouped(lines[key], pivots)
        line = dict(zip(row_fields, key, strict=True)) | note
        if aggregate:
            line["samples"] = max(len(_distinct(cell, figures)) for cell in cells.values())
        for figure in figures:
            for column in columns:
                name = _heading(figure if len(figures) > 1 or not pivots else None, pivots, column)
                cell = _distinct(cells.get(column, []), figures)
                values = [record[figure] for record in cell if record[figure] is not None]
                line |= _summary(f"{figure} {name}" if name in line else name, values, aggregate)
        table_rows.append(line)
    return Results(table_rows)


def _named(names: Names | None, option: str, results: Results) -> list[str]:
    chosen = [] if names is None else list(dict.fromkeys(parse_list(names, option)))
    for name in chosen:
        if name not in results.fields:
            raise unknown_name("field", name, results.fields)
    return chosen


def _require_one_role(fields: Sequence[str]) -> None:
    for field in fields:
        if fields.count(field) > 1:
            raise QtgresError(f"{field} is in two of --rows, --pivot and --fields. Name it once.")


def _headline(results: Results, taken: Sequence[str]) -> list[str]:
    present = [
        field
        for field in _HEADLINE_FIELDS
        if field not in taken and any(record.get(field) is not None for record in results)
    ]
    if not present:
        raise QtgresError(f"name the figures with --fields, from: {', '.join(results.fields)}.")
    return present


def _default_rows(records: Sequence[Record], aggregate: str | None) -> list[str]:
    samples = [] if aggregate else varying(records, ("instance", "index"))
    seeds = [] if aggregate else varying(records, ("seed",))
    size = ["items"] if "items" in records[0] else []
    return [*samples, *size, *method_fields(records, _POINT_FIELDS), *seeds]


def _distinct(cell: Sequence[Record], figures: Sequence[str]) -> list[Record]:
    """A result that two tables of a study both give counts once."""
    identity = ("instance", "index", "instance_hash", "seed", *figures)
    return list({key_of(record, identity): record for record in cell}.values())


def _aggregate_needed(
    records: Sequence[Record], cell_fields: list[str], figures: list[str], aggregate: str | None
) -> str | None:
    """Seeds may share a cell unasked, but different methods may not."""
    cells = grouped(records, cell_fields).values()
    shared = [
        record for cell in cells if len(unique := _distinct(cell, figures)) > 1 for record in unique
    ]
    if not shared:
        return aggregate
    if mixed := ", ".join(distinguishing(shared, cell_fields, _POINT_FIELDS)):
        advice = f"Put {mixed} in --rows or --pivot, or choose with --where."
        if aggregate is None:
            raise QtgresError(f"records that differ in {mixed} would share a cell. {advice}")
        warn(f"the {aggregate} mixes records that differ in {mixed}. {advice}")
    elif aggregate is None:
        warn("several records share a cell, which shows their median. See --aggregate.")
    return aggregate or "median"


def _in_order(keys: list[Key]) -> list[Key]:
    """Numbers rising, and anything else as it first appears."""
    ranks = [
        {value: rank for rank, value in enumerate(dict.fromkeys(column))}
        for column in zip(*keys, strict=True)
    ]
    return sorted(
        keys,
        key=lambda key: [
            (0, value) if isinstance(value, int | float | Decimal) else (1, rank[value])
            for value, rank in zip(key, ranks, strict=True)
        ],
    )


def _heading(figure: str | None, pivots: Sequence[str], column: Key) -> str:
    words = [
        value if isinstance(value, str) else f"{field}={exact_text(value) or 'none'}"
        for field, value in zip(pivots, column, strict=True)
    ]
    return " ".join([figure, *words] if figure else words)


def _summary(name: str, values: Sequence[Any], aggregate: str | None) -> dict[str, Value]:
    if aggregate is None:
        return {name: values[0] if values else None}
    if not all(isinstance(value, int | float | Decimal) for value in values):
        raise QtgresError(f"{name} is not a number, and has no {aggregate}. Change --fields.")
    exact = [Fraction(value) for value in values]
    whole = all(isinstance(value, int) for value in values)

    def plain(number: Fraction | float | None) -> Value:
        if number is None:
            return None
        return int(number) if whole and number == int(number) else float(number)

    return {
        name + ending: plain(statistic(exact)) if exact else None
        for ending, statistic in _AGGREGATES[aggregate].items()
    }
