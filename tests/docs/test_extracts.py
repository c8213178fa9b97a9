"""Each example in the guide by shape reads as the guide says."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest

from support.extracts import NO_CLAIMS, ONE_TERM, read

GUIDE = (Path(__file__).parents[2] / "docs" / "extracts.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(
    r'```csv title="data/(\w+)\.csv"\n([^`]*)```\s*```toml\n([^`]*)```\s*'
    r'```csv title="(\w+), as read"\n([^`]*)```',
    GUIDE,
)


def test_every_file_in_the_guide_is_an_example():
    assert len(EXAMPLES) == GUIDE.count('title="data/') > 0


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_reads_as_shown(tmp_path, example):
    source, text, settings, table, shown = example
    result = read(tmp_path, settings, **{"policies": ONE_TERM, "claims": NO_CLAIMS, source: text})
    expected = pd.read_csv(io.StringIO(shown))
    found = result.stored[table].select(expected.columns).to_pandas().round(2).to_csv(index=False)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(found)), expected, check_dtype=False)
    assert result.messages("warning") == result.messages("error") == ""
