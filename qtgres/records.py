"""Flat, frozen result records, and the sequence of them that every command returns."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, KeysView, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, overload

if TYPE_CHECKING:
    import pandas as pd

Value = str | int | float | Decimal | bool | tuple[int, ...] | tuple[float, ...] | None


class Record:
    """One result. Read a field as `record.cycles` or `record["cycles"]`; `dict(record)` works.

    It is not a `Mapping`, whose `items` method would hide the field of that name.
    """

    __slots__ = ("_fields",)
    _fields: dict[str, Value]

    def __init__(self, fields: Mapping[str, Value]) -> None:
        object.__setattr__(self, "_fields", dict(fields))

    def __getattr__(self, name: str) -> Any:
        if name not in self._fields:
            raise AttributeError(f"no field {name!r}; this record has {', '.join(self._fields)}")
        return self._fields[name]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a record is frozen")

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def keys(self) -> KeysView[str]:
        return self._fields.keys()

    def get(self, name: str, default: Any = None) -> Any:
        return self._fields.get(name, default)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._fields == other._fields

    def __hash__(self) -> int:
        return hash(frozenset(self._fields.items()))

    def __reduce__(self) -> tuple[type[Record], tuple[dict[str, Value]]]:
        return Record, (self._fields,)

    def __dir__(self) -> list[str]:
        return list(self._fields)

    def __repr__(self) -> str:
        return f"Record({self._fields!r})"


class Results(Sequence[Record]):
    """Records with the same fields; one that does not apply to a record is `None` there."""

    def __init__(self, records: Iterable[Record | Mapping[str, Value]] = ()) -> None:
        rows = [dict(record) for record in records]
        self._fields = _merged_order(dict.fromkeys(tuple(row) for row in rows))
        self._records = tuple(Record({f: row.get(f) for f in self._fields}) for row in rows)

    @property
    def fields(self) -> tuple[str, ...]:
        return self._fields

    def __len__(self) -> int:
        return len(self._records)

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> Results: ...
    def __getitem__(self, index: int | slice) -> Record | Results:
        return Results(self._records[index]) if isinstance(index, slice) else self._records[index]

    def __add__(self, other: Results) -> Results:
        return Results([*self, *other])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results) and self._records == other._records

    def __hash__(self) -> int:
        return hash(self._records)

    def __repr__(self) -> str:
        return f"Results({list(self._records)!r})"

    def to_pandas(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame([dict(record) for record in self], columns=list(self._fields))

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[Value]) -> str:
            texts = ("" if cell is None else html.escape(str(cell)) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

        body = "".join(row("td", (record[f] for f in self._fields)) for record in self)
        # The classes keep a notebook from typesetting a `$` in a name.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<thead>{row('th', self._fields)}</thead><tbody>{body}</tbody></table>"
        )


def _merged_order(layouts: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    """Every field once, a new one standing after the field that it follows in its record."""
    merged: list[str] = []
    for layout in layouts:
        position = 0
        for field in layout:
            if field not in merged:
                merged.insert(position, field)
            position = max(position, merged.index(field) + 1)
    return tuple(merged)
