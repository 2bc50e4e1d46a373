"""The layouts that `--input-format` names, and the choice among them by a file's shape."""

from collections.abc import Callable

from qtgres.knapsack.readers.burkardt import BURKARDT, is_burkardt, read_burkardt
from qtgres.knapsack.readers.counted import COUNTED_LAYOUTS
from qtgres.knapsack.readers.document import Document
from qtgres.knapsack.readers.json_files import JSON, read_json
from qtgres.knapsack.readers.json_syntax import is_json
from qtgres.knapsack.readers.minizinc import MINIZINC, is_minizinc, read_minizinc
from qtgres.knapsack.readers.named_lists import require_short_lists
from qtgres.knapsack.readers.reading import Reading
from qtgres.knapsack.readers.table import CSV
from qtgres.knapsack.readers.tabular import read_tabular

READERS: dict[str, Callable[[Document], list[Reading]]] = {
    **dict.fromkeys((*COUNTED_LAYOUTS, CSV), read_tabular),
    BURKARDT: read_burkardt,
    MINIZINC: read_minizinc,
    JSON: read_json,
}

_SHAPES = {JSON: is_json, MINIZINC: is_minizinc, BURKARDT: is_burkardt}


def read_document(document: Document) -> list[Reading]:
    require_short_lists(document)
    fitting = (name for name, has_shape in _SHAPES.items() if has_shape(document))
    return READERS[document.hints.layout or next(fitting, CSV)](document)
