"""SQL over a file's cells."""

import pytest

from crosscred.core import ConfigError, DataError
from support.extracts import ONE_TERM, day, lines, read, workbook

CLAIMS = lines(
    "Payments",
    "claim_id,policy_id,loss_date,Paid amount,kind",
    "S1-1,P1,2024-01-01,10.5,pay",
    "S2-1,P1,2024-02-01,7,fee",
    "",
    "S1-2,P1,2024-01-01,4,pay",
    "S3-1,P1,2024-03-01,,pay",
    "S4-1,P1,2030-01-01,1,fee",
)
GROUPED = """
    select split_part(claim_id, '-', 1) as claim_id, policy_id, loss_date::date as loss_date,
        sum("Paid amount"::decimal(9, 2)) as amount, -- from all parts
    from source where kind is distinct from 'fee' group by all;
"""


def select(folder, query, claims=CLAIMS, more=""):
    settings = f'[[sources.claims]]\nselect = """{query}"""\n{more}'
    return read(folder, settings, policies=ONE_TERM, claims=claims)


def test_rows_that_are_merged_are_used_and_rows_that_are_dropped_are_listed(tmp_path):
    result = select(tmp_path, GROUPED)
    assert result.values("claims", "claim_id", "amount") == [("S1", 14.5), ("S3", None)]
    [(row, reason)] = result.rejected("row_number", "reason")
    assert (row, "select leaves the row out" in reason) == (4, True)
    assert result.messages("error") == ""


@pytest.mark.parametrize(
    ("query", "claims", "dropped"),
    [
        ("select * from source as s where s.kind = 'fee'", 1, [3, 6, 7]),
        ("select distinct claim_id[:2] as claim_id, policy_id, loss_date from source", 3, []),
        ("select * from source qualify row_number() over (partition by claim_id[:2]) = 1", 3, [6]),
        ("select * from source join (values ('pay')) as kinds(kind) using (kind)", 3, [4]),
        ("select * from source limit 0", 0, [3, 4, 6, 7]),
    ],
)
@pytest.mark.slow
def test_dropped_rows_are_traced_through_common_clauses(tmp_path, query, claims, dropped):
    result = select(tmp_path, query)
    assert (len(result.values("claims", "claim_id")), result.rejected()) == (claims, dropped)


@pytest.mark.slow
def test_a_bad_cell_in_the_result_has_the_files_row_number(tmp_path):
    result = select(tmp_path, "select *, kind as amount from source where claim_id = 'S3-1'")
    assert (7, "pay") in result.rejected("row_number", "value")


@pytest.mark.parametrize(
    "query",
    [
        "select claim_id || n as claim_id, policy_id, loss_date from source, range(2) as t(n)",
        "with t as (select * from source) select * from t union all by name "
        "select * replace (claim_id || 'x' as claim_id) from t",
    ],
)
@pytest.mark.slow
def test_rows_that_cannot_be_traced_are_numbered_around_the_ragged_ones(tmp_path, query):
    claims = lines("claim_id,policy_id,loss_date", "short", "S1,P1,2024-01-01", "S2,P1,never")
    result = select(tmp_path, query, claims)
    assert len(result.values("claims", "claim_id")) == 2
    assert len(set(result.rejected())) == 3
    assert result.values("source_summary", "rows_in", "rows_rejected")[0] == (5, 3)


@pytest.mark.slow
def test_the_other_keys_apply_to_the_result(tmp_path):
    more = 'columns = { amount = "cost" }\nexclude = { k = ["F"] }'
    query = 'select claim_id, policy_id, loss_date, "Paid amount" as cost, kind[1] as k from source'
    result = select(tmp_path, query, more=more)
    assert (result.values("claims", "amount"), result.rejected()) == ([10.5, 4, None], [4])


@pytest.mark.slow
def test_a_workbooks_number_stays_one_beside_text_with_a_decimal_comma(tmp_path):
    rows = [[f"S{at}", "P1", day("2024-01-01"), cell] for at, cell in enumerate([1.234, "2,5"])]
    content = workbook(Data=[["claim_id", "policy_id", "loss_date", "amount"], *rows])
    result = select(tmp_path, "select * from source", content)
    assert result.values("claims", "amount") == [1.234, 2.5]


@pytest.mark.parametrize(
    "query",
    [
        "select * from read_csv('{folder}/data/policies.csv')",
        "select * from '{folder}/data/policies.csv'",
        "select * from glob('{folder}/*')",
        "copy source to '{folder}/out.csv'",
        "set enable_external_access = true; select * from source",
        "select * from policies",
    ],
)
@pytest.mark.slow
def test_it_reads_nothing_but_the_file_and_writes_nothing(tmp_path, query):
    with pytest.raises(ConfigError, match=r"at sources\.claims\[1\]\.select"):
        select(tmp_path, query.format(folder=tmp_path))
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (
            "select claim_id,\n  amonut from source",
            r'(?s)line 2: .*"amonut".*"Paid amount".*\n {6}\^',
        ),
        ("select * form source", r"line 1: .*syntax error"),
        ("select *, 'x' as Kind from source", r"has kind twice.*select \* replace"),
    ],
)
def test_an_error_in_the_sql_names_its_entry_and_its_place(tmp_path, query, message):
    with pytest.raises(ConfigError, match=message):
        select(tmp_path, query)


@pytest.mark.parametrize("use", ["kind::double", "kind::date", "strptime(kind, '%Y')"])
@pytest.mark.slow
def test_a_cell_that_breaks_the_sql_is_placed_and_not_quoted(tmp_path, use):
    with pytest.raises(DataError, match=r"claims\.csv, row 4, in kind.*try_cast") as error:
        select(tmp_path, f"select {use} from source where claim_id like 'S2%'")
    assert "fee" not in str(error.value)


def test_a_result_without_a_required_column_says_so(tmp_path):
    with pytest.raises(
        DataError, match=r"result of select for data/claims\.csv has no column loss_"
    ):
        select(tmp_path, "select claim_id, policy_id from source")
