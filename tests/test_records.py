import pickle

import pytest

from qtgres import Record, Results

RESULTS = Results([{"items": 3, "name": "<b>$x$"}, {"items": 4, "swaps": 1, "name": "b"}])


def test_a_field_that_a_record_lacks_is_null():
    assert RESULTS.fields == ("items", "swaps", "name")
    assert dict(RESULTS[0]) == {"items": 3, "swaps": None, "name": "<b>$x$"}
    assert RESULTS.to_pandas()["items"].tolist() == [record.items for record in RESULTS] == [3, 4]


def test_records_are_frozen_values():
    with pytest.raises(AttributeError, match="frozen"):
        RESULTS[0].items = 5
    with pytest.raises(AttributeError, match="this record has items"):
        _ = RESULTS[0].cycles
    assert pickle.loads(pickle.dumps(RESULTS)) == eval(repr(RESULTS)) == RESULTS[:1] + RESULTS[1:]
    assert len({Record({"a": 1}), Record({"a": 1}), Record({"a": 2})}) == 2


def test_a_notebook_shows_text_as_text():
    assert "<td>&lt;b&gt;$x$</td>" in RESULTS._repr_html_()
