"""The baseline file: stored costs, each with what is needed to count it again.

An entry is kept as the JSON object that it was read as, so that an update loses no field that
it does not know.
"""

from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from qtgres.errors import QtgresError
from qtgres.files import PathLike, write_atomically
from qtgres.reports.exact import json_text
from qtgres.reports.fields import COST_FIELDS
from qtgres.reports.reading import parse_json, read_text, require_known_version
from qtgres.studies.locations import exclusive

BASELINE_FORMAT_VERSION = 1

Entry: TypeAlias = dict[str, Any]

CASE_FIELDS = ("algorithm", "design", "gateset", "layers")
BY_PART = "_by_part"

_LOCK_PATIENCE = 60  # Seconds. Parallel tests update one baseline in turn.
_NUMBERS = (int, float, Decimal)


def is_pin(entry: Entry) -> bool:
    """Whether an entry is for a user's own circuit, which only their test can build."""
    return "name" in entry


def identity(entry: Entry) -> str:
    """What an entry is the costs of."""
    if is_pin(entry):
        return json_text(entry["name"])
    case = [entry.get(field) for field in ("instance", "index", "problem", *CASE_FIELDS)]
    return json_text([case, sorted(entry.get("options", {}).items())])


def read_baseline(path: PathLike, *, may_be_new: bool = False) -> list[Entry]:
    return _read_document(path, may_be_new=may_be_new)["records"]


def update_baseline(path: PathLike, fresh: Iterable[Entry]) -> None:
    """Store these entries, and keep all else that the file holds. It may be new."""
    with exclusive(path, _LOCK_PATIENCE):
        document = _read_document(path, may_be_new=True)
        document["records"] = _merged(document["records"], fresh)
        write_atomically(path, _text_of(document))


def _read_document(path: PathLike, *, may_be_new: bool) -> dict[str, Any]:
    if not Path(path).exists():
        if may_be_new:
            return {"records": []}
        raise QtgresError(
            f"there is no baseline {path}. Make one with `qtgres check {path} --update INSTANCE`."
        )
    document = parse_json(read_text(path), path)
    if isinstance(document, dict) and "format_version" in document:
        require_known_version(document["format_version"], BASELINE_FORMAT_VERSION, path)
        if isinstance(entries := document.get("records"), list):
            for number, entry in enumerate(entries, start=1):
                if fault := _fault(entry):
                    raise QtgresError(f"{path}, record {number}: {fault}. Mend or remove it.")
            return document
    raise QtgresError(
        f"{path} is not a baseline, which has a format_version and a list of records. "
        "Name another file."
    )


def _text_of(document: dict[str, Any]) -> str:
    """One field a line, so that a diff shows each count that moved."""
    objects = (
        ",\n".join(f"      {json_text(key)}: {json_text(value)}" for key, value in entry.items())
        for entry in document["records"]
    )
    records = ",\n".join(f"    {{\n{fields}\n    }}" for fields in objects)
    heading = "".join(
        f"  {json_text(key)}: {json_text(value)},\n"
        for key, value in (document | {"format_version": BASELINE_FORMAT_VERSION}).items()
        if key != "records"
    )
    return f'{{\n{heading}  "records": [\n{records}\n  ]\n}}\n'


def _merged(stored: Iterable[Entry], fresh: Iterable[Entry]) -> list[Entry]:
    """The stored entries in their order, updated from the fresh ones, and then the new ones."""
    entries = {identity(entry): entry for entry in stored}
    for entry in fresh:
        old = entries.get(key := identity(entry), {})
        entries[key] = entry | {
            field: value
            for field, value in old.items()
            if field not in entry and field.removesuffix(BY_PART) not in COST_FIELDS
        }
    return list(entries.values())


def _fault(entry: object) -> str | None:
    if not isinstance(entry, dict):
        return "it is not an object"
    texts = ["name"] if is_pin(entry) else ["instance", "instance_hash", *CASE_FIELDS[:-1]]
    kinds: dict[str, tuple[type, ...]] = dict.fromkeys(texts, (str,))
    if not is_pin(entry):
        kinds["layers"] = (int,)
    optional: dict[str, tuple[type, ...]] = {
        "options": (dict,),
        "problem": (dict,),
        **dict.fromkeys(COST_FIELDS, (*_NUMBERS, type(None))),
        **{field + BY_PART: (dict,) for field in COST_FIELDS},
    }
    for field, allowed in (kinds | {f: kind for f, kind in optional.items() if f in entry}).items():
        if field not in entry:
            return f"it has no {field}"
        value = entry[field]
        if type(value) not in allowed or (
            field.endswith(BY_PART) and any(type(x) not in _NUMBERS for x in value.values())
        ):
            return f"its {field} cannot be {json_text(value)}"
    for option in (*CASE_FIELDS, "breakdown", "pareto"):
        if option in entry.get("options", {}):
            return f"{option} cannot be among its options"
    return None if any(field in entry for field in COST_FIELDS) else "it has no counts"
