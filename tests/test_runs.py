from itertools import pairwise

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from crosscred.runs import starts_run

ROWS = st.lists(st.tuples(st.sampled_from(["a", "b", None]), st.sampled_from([1.0, None])))


@given(ROWS)
def test_a_run_starts_where_any_value_differs_from_the_row_before(rows):
    frame = pd.DataFrame(rows, columns=["text", "number"]).astype({"text": "str", "number": float})
    assert starts_run(frame).tolist() == [a != b for a, b in pairwise([None, *rows])]
