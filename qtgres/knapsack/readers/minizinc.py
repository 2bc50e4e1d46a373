"""MiniZinc data, and other files of assignments such as `weights = [3, 2, 1];`."""

import itertools
import re

import attrs

from qtgres.knapsack.readers.document import Document
from qtgres.knapsack.readers.named_lists import (
    Named,
    draft_of_lists,
    scalar_role,
)
from qtgres.knapsack.readers.names import CAPACITY
from qtgres.knapsack.readers.notation import Column
from qtgres.knapsack.readers.reading import Reading, evaluate

MINIZINC = "minizinc"

_COMMENT = re.compile(r"(?:%|#|//)[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_OPENING = r"\s*+(?:[\w.]++\([^\[\n]{0,80})?\["
_LIST_OF_NUMBERS = re.compile(rf"[=:]{_OPENING}\s*[-+.\d]")
_ASSIGNMENT = re.compile(
    rf"\b(?P<name>\w++)\s*+[=:](?:{_OPENING}(?P<list>[^\]=;]*+)(?P<closed>\])?"
    r"|\s*+(?P<value>[^;\n=]*+)(?!=))"
)


def is_minizinc(document: Document) -> bool:
    if "[" not in document.text:
        return False
    lists = _LIST_OF_NUMBERS.finditer(_without_comments(document).text)
    signs = [match[0][0] for match in itertools.islice(lists, 2)]
    # A lone `range: [1, 9]` is a table's title.
    return len(signs) == 2 or signs == ["="]


def read_minizinc(document: Document) -> list[Reading]:
    document = _without_comments(document)
    if stray := re.search(r";\s*+(?=\d)", document.text):
        raise document.error(
            document.line_at(stray.end()), "a number has no name here. Name it, or remove it."
        )
    lists: Named = []
    scalars: Named = []
    line, counted_to = 1, 0
    for match in _ASSIGNMENT.finditer(document.text):
        name = match["name"]
        line += document.text.count("\n", counted_to, match.start())
        counted_to = match.start()
        if match["list"] is None:
            value = match["value"].strip().rstrip(",")
            if (value[:1].isdigit() and ".." not in value) or scalar_role(name) == CAPACITY:
                scalars.append((name, Column([value], [line], repr(name))))
        elif match["closed"]:
            start = line + document.text.count("\n", match.start(), match.start("list"))
            lists.append((name, _entries(match["list"], start, repr(name))))
        else:
            raise document.error(
                line, f"the list {name!r} is never closed. The file may be cut short: restore it."
            )
    if len(lists) < 2:
        raise document.error(
            None,
            "a list is missing. Give the profits and the weights, as in profit = [4, 2, 1];",
        )
    return [evaluate(document, draft_of_lists(document, MINIZINC, lists, scalars))]


def _without_comments(document: Document) -> Document:
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n") or " ", document.text)
    return attrs.evolve(document, text=text)


def _entries(body: str, line: int, place: str) -> Column:
    """A list's entries, which commas separate, or else spaces. A last comma is allowed."""
    pattern = r"\s*+([^,]*+),?" if "," in body else r"\s*+(\S++)"
    texts: list[str] = []
    lines: list[int] = []
    for match in re.finditer(pattern, body.rstrip()):
        if not match[0]:
            break
        texts.append(match[1].strip())
        lines.append(line + body.count("\n", match.start(), match.start(1)))
        line += match[0].count("\n")
    return Column(texts, lines, place)
