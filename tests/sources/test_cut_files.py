import pytest

from crosscred import sources
from crosscred.core import DataError
from support.extracts import ONE_TERM, lines, project, read_terms

TERMS = ONE_TERM + lines(*(f"C{n},Q{n},motor,2020-01-01," for n in range(200)))


def test_a_file_that_ends_in_a_row_holds_the_month_back_and_one_bad_row_does_not(tmp_path):
    errors = read_terms(tmp_path, TERMS + "C200,Q200,mot").messages("error")
    assert "data/policies.csv ends in the middle of row 203" in errors
    assert "--month 2024-12 --accept emptied_source" in errors
    assert read_terms(tmp_path, TERMS + "C200,Q200,mot\n").messages("error") == ""
    assert read_terms(tmp_path, TERMS.rstrip()).messages("error") == ""


def test_todays_consent_is_not_taken_from_a_file_that_may_have_lost_a_refusal(tmp_path):
    customers = lines("customer_id,valid_from,may_contact", "A,2020-01-01,yes") + "A,2024-0"
    with pytest.raises(DataError, match="ends in the middle of row 3"):
        sources.consent(project(tmp_path, customers=customers))
