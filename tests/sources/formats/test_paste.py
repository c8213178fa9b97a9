"""The lines that a message offers can be pasted as they are."""

import tomllib

from crosscred.config import Source
from crosscred.sources.formats._paste import to_paste


def pasted(message):
    return tomllib.loads(message.partition("\n")[2])


def test_a_source_without_an_entry_gets_a_whole_one():
    message = to_paste("claims", Source(), end_date_exclusive=True)
    assert pasted(message) == {"sources": {"claims": [{"end_date_exclusive": True}]}}


def test_a_line_keeps_what_the_entry_has_under_that_key_and_shows_no_other():
    entry = Source(url="postgresql://me:secret@db/x", query="select 1", columns={"amount": "Paid"})
    message = to_paste("claims", entry, columns={"claim_id": "No"})
    assert pasted(message) == {"columns": {"amount": "Paid", "claim_id": "No"}}
    assert "secret" not in message


def test_any_header_stays_text():
    values = {'a "b"\n\\\x7f\x85': {"": "yes", "é.x": ["1", "2"]}}
    assert pasted(to_paste("claims", Source(path="x"), values=values)) == {"values": values}
