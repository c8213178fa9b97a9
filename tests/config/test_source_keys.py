"""The keys of a source entry are checked against its table."""

import re
import tomllib

import pytest

from crosscred.config import Sources
from crosscred.core import ConfigError


def parse(table, keys):
    return Sources.parse(tomllib.loads(f"[[{table}]]\n[[{table}]]\n{keys}"), "toml")


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("claims", 'layout = "snapshots"', 'claims[2]: the layout of claims is "valuations" or'),
        ("customers", 'layout = "terms"', "layout is only for policies and claims"),
        ("claims", 'premium_basis = "written"', "only for policies and experience"),
        ("policies", 'exposure_unit = "days"', "exposure_unit is only for experience"),
        ("policies", 'cancelled_when = { kind = ["C"] }', 'needs layout = "transactions"'),
        ("claims", 'date_format = "DD/MM/YYYY"', "date_format: give a year, a month and a day"),
        ("claims", 'date_format = "%Y-%M-%d"', "date_format: give a year, a month and a day"),
        ("claims", 'date_format = "%Y%m%d"\ndate_order = "day_first"', "Remove date_order"),
        ("claims", "columns = { amount = [] }", "columns.amount: give a header, or a list"),
        ("claims", "widths = { amount = 0 }", "widths.amount"),
        ("claims", 'widths = { amount = 3 }\nsheet = "a"', "widths is for a text file"),
        ("claims", "exclude = { status = [] }", "exclude.status"),
    ],
)
def test_a_key_that_cannot_apply_is_refused_with_its_place(table, keys, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        parse(table, keys)


def test_codes_may_be_single_numbers_or_booleans():
    keys = "exclude = { status = 9, void = [true] }\nvalues = { amount = { nil = 0 } }"
    source = parse("claims", keys).claims[1]
    assert source.exclude == {"status": ("9",), "void": ("true",)}
    assert source.values == {"amount": {"nil": "0"}}
