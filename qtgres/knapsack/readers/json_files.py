"""JSON: lists of profits and weights or a list of items, alone or many to a file."""

import json
from collections.abc import Iterator
from typing import Any

from qtgres.errors import QtgresError
from qtgres.knapsack.readers.document import Document
from qtgres.knapsack.readers.json_syntax import parse_json
from qtgres.knapsack.readers.named_lists import (
    Named,
    draft_of_lists,
    scalar_role,
)
from qtgres.knapsack.readers.names import (
    CAPACITY,
    PROFIT,
    WEIGHT,
    could_be_header,
    role_of,
)
from qtgres.knapsack.readers.notation import Column
from qtgres.knapsack.readers.reading import Draft, Reading, evaluate

JSON = "json"


def read_json(document: Document) -> list[Reading]:
    try:
        values = parse_json(document)
        drafts = list(_drafts(document, values[0] if len(values) == 1 else values, "", []))
    except RecursionError:
        raise document.error(None, "the JSON is nested too deeply. Flatten it.") from None
    if not drafts:
        raise _no_instance(document, "the JSON")
    return [evaluate(document, draft) for draft in drafts]


def _no_instance(document: Document, where: str) -> QtgresError:
    return document.error(
        None,
        f"{where} does not hold both profits and weights. Write "
        '{"profits": [...], "weights": [...], "capacity": c}, or name the keys with --columns.',
    )


def _drafts(document: Document, node: Any, path: str, inherited: Named) -> Iterator[Draft]:
    """The instances at or below a node. A capacity applies to all that are below it."""
    members = node if isinstance(node, dict) else {}
    scalars = [
        (key, _column([value], _joined(path, key)))
        for key, value in members.items()
        if isinstance(value, str)
    ]
    lists = _lists_in(document, members, path) or _lists_of_items(document, node, path)
    capacities = [entry for entry in scalars if scalar_role(entry[0]) == CAPACITY]
    if lists:
        stated = any(role_of(name) == CAPACITY for name, _ in lists) or capacities
        yield draft_of_lists(document, JSON, lists, scalars + ([] if stated else inherited))
        return
    if isinstance(node, list):
        places = {f"{path}[{position}]": child for position, child in enumerate(node)}
    else:
        places = {_joined(path, key): child for key, child in members.items()}
    found = {
        place: list(_drafts(document, child, place, capacities or inherited))
        for place, child in places.items()
        if isinstance(child, dict | list)
    }
    for place, drafts in found.items():
        if not drafts and isinstance(node, list) and any(found.values()):
            raise _no_instance(document, place)
        yield from drafts


def _lists_in(document: Document, members: dict[str, Any], path: str) -> Named:
    """The named lists of an object that is one instance."""
    lists = [
        (key, _column(entries, _joined(path, key)))
        for key, value in members.items()
        if (entries := _flat(value)) is not None
    ]
    if could_be_header(document, [name for name, _ in lists]):
        return _in_one_order(document, members, lists)
    for key in sorted(members, key=lambda key: key.lower() != "items"):
        if items := _lists_of_items(document, members[key], _joined(path, key)):
            return items + [entry for entry in lists if role_of(entry[0]) == CAPACITY]
    if any(role_of(name) in (PROFIT, WEIGHT) for name, _ in lists):
        raise _no_instance(document, path or "the JSON")
    return []


def _flat(value: Any) -> list[Any] | None:
    """The entries of a list, of OR-Tools' list in a list, or of a pandas column."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list) and len(value) == 1 and isinstance(value[0], list):
        value = value[0]
    if isinstance(value, list) and not any(isinstance(entry, dict | list) for entry in value[:1]):
        return value
    return None


def _in_one_order(document: Document, members: dict[str, Any], lists: Named) -> Named:
    keyed = [members[name] for name, _ in lists if role_of(name) in (PROFIT, WEIGHT)]
    if len({tuple(column) for column in keyed if isinstance(column, dict)}) > 1:
        raise document.error(
            None, "the profits and the weights name different items. Give both in one order."
        )
    return lists


def _lists_of_items(document: Document, node: Any, path: str) -> Named:
    """The columns of a collection of items, each an object or a list of values."""
    items = list(node.values()) if isinstance(node, dict) else node
    if not isinstance(items, list) or not items:
        return []
    if isinstance(items[0], list) and _flat(items[0]) and _is_item_list(path):
        names = document.hints.columns
        if any(not isinstance(item, list) or len(item) != len(names) for item in items):
            raise document.error(
                None,
                f"nothing says what the values of each item in {path or 'the JSON'} are. "
                "Give every item the same values, and name them, as in --columns profit,weight.",
            )
        items = [dict(zip(names, item, strict=True)) for item in items]
    first = items[0] if isinstance(items[0], dict) else {}
    keys = [key for key, value in first.items() if not isinstance(value, dict | list)]
    # An instance may state its best solution's value and weight, and is still no item.
    if not could_be_header(document, keys) or _holds_items(document, first):
        return []
    objects = [item if isinstance(item, dict) else {} for item in items]
    return [(key, _column([item.get(key) for item in objects], f"{path}[].{key}")) for key in keys]


def _holds_items(document: Document, members: dict[str, Any]) -> bool:
    nested = [key for key, value in members.items() if isinstance(value, dict | list)]
    return could_be_header(document, nested) or "items" in map(str.lower, nested)


def _is_item_list(path: str) -> bool:
    return path.rpartition(".")[2].lower() in ("", "items")


def _column(entries: list[Any], place: str) -> Column:
    texts = [_text(entry) for entry in entries]
    return Column(texts, [None] * len(texts), place)


def _text(entry: Any) -> str:
    if isinstance(entry, str):
        return entry.strip()
    return "" if entry is None else json.dumps(entry)


def _joined(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key
