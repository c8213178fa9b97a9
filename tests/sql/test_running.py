import json
from contextlib import nullcontext

import pyarrow as pa
import pytest
from markdown_it import MarkdownIt

from crosscred import sql
from crosscred.assets.engine._sql_step import SqlStep
from crosscred.core import ConfigError, DataError, Findings, Month
from crosscred.schema import Column

ORDERS = pa.table({"customer_id": ["b", "it's", "b", None], "amount": [1.0, 2.0, 4.0, -8.0]})
FROM = "from {{ source('orders') }}"
TOTALS = f"select customer_id, sum(amount) as amount {FROM} where amount > 0 group by all"


def run(models):
    tables, findings = {"orders": ORDERS}, Findings()
    for name, model in models.items():
        tables[name], _ = sql.run(model, tables, Month(2026, 1), findings)
    return tables[name].to_pydict(), findings


def test_rows_are_stored_in_the_order_of_the_key_unless_the_model_has_its_own(load):
    by_key = load(marts__a_sql=TOTALS + "; -- order by", marts__a_yml="unique: [amount]")
    assert run(by_key)[0] == {"customer_id": ["it's", "b"], "amount": [2, 5]}
    assert run(load(marts__a_sql=TOTALS + " order by amount desc"))[0]["amount"] == [5, 2]


def test_inputs_have_a_month_and_it_is_not_stored(load):
    models = load(marts__a_sql=f"select month, month as copy, count(*) as n {FROM} group by all")
    assert run(models)[0] == {"copy": ["2026-01"], "n": [4]}


@pytest.mark.parametrize(
    ("test", "name", "rows"),
    [
        ("unique", "unique_customer_id", "1 row"),
        ("not_null", "not_null_customer_id", "1 row"),
        ("""accepted_values: {values: ["it's"]}""", "accepted_values_customer_id", "2 rows"),
        ("relationships: {to: z, field: id}", "relationships_customer_id", "1 row"),
    ],
)
def test_each_kind_of_test_counts_the_rows_that_are_wrong(load, test, name, rows):
    models = load(
        staging__z_sql=f"select distinct 'b' as id {FROM}",
        marts__a_sql=f"select customer_id {FROM}",
        marts__a_yml=f"columns: {{customer_id: {{tests: [{test}]}}}}",
    )
    [finding] = run(models)[1]
    assert (finding.level, finding.message) == (
        "error",
        f"marts.a fails its test {name} on {rows}.",
    )


def test_sound_rows_pass_every_kind_of_test(load):
    tests = """[unique, not_null, accepted_values: {values: [b, "it's"]},
        relationships: {to: a, field: customer_id}]"""
    yaml = f"unique: [customer_id]\ncolumns: {{amount: , customer_id: {{tests: {tests}}}}}"
    assert run(load(marts__a_sql=TOTALS, marts__a_yml=yaml))[1] == []


def test_custom_tests_and_test_files_have_their_own_severity(load):
    models = load(
        marts__a_sql=TOTALS,
        marts__a_yml="tests: [{name: small, sql: \"from {{ ref('a') }}\", severity: warning}]",
        tests__large_sql="select amount from {{ ref('a') }} where amount > 3",
    )
    found = [(finding.check_name, finding.level) for finding in run(models)[1]]
    assert found == [("small", "warning"), ("large", "error")]


def test_a_broken_contract_lists_every_difference(load):
    models = load(
        marts__a_sql=f"select 1 as customer_id, 2 as extra {FROM}",
        marts__a_yml="columns: {customer_id: , amount: }",
    )
    with pytest.raises(ConfigError) as caught:
        run(models)
    assert str(caught.value).endswith(
        "amount is not selected, extra is not in the YAML "
        "and customer_id is integer instead of text."
    )


@pytest.mark.parametrize(
    ("select", "message"),
    [
        (f"select amont {FROM}", r"a\.sql cannot run.*amont"),
        (f"select now() as at {FROM}", "Cast it to"),
        (f"select 'May' as month, amount {FROM}", "Rename yours"),
        (f"select amount, amount {FROM}", "two columns of the same name"),
        (f"create table x as select * {FROM}", "one SELECT"),
        (f"select amount {FROM}, read_text('README.md')", "disabled"),
    ],
)
def test_a_model_that_cannot_run_names_its_file_and_the_cause(load, select, message):
    with pytest.raises(ConfigError, match=message):
        run(load(marts__a_sql=select))


def test_a_failure_on_the_rows_does_not_quote_them(load):
    with pytest.raises(DataError, match="Could not convert") as caught:
        run(load(marts__a_sql=f"select cast(customer_id as integer) as n {FROM} where amount = 2"))
    assert "it's" not in str(caught.value)


@pytest.mark.parametrize(("expected", "passes"), [(0.3, True), (0.4, False)])
def test_a_unit_test_compares_the_expected_columns(load, expected, passes):
    yaml = f"""
    unit_tests:
      - name: adds_up
        given: {{orders: [{{amount: 0.1}}, {{amount: 0.2}}, {{customer_id: 7, amount: -1}}]}}
        expect: [{{amount: {expected}}}]
    """
    model = load(marts__a_sql=TOTALS, marts__a_yml=yaml)["marts.a"]
    columns = {"orders": [Column("customer_id", "text", ""), Column("amount", "double", "")]}
    with nullcontext() if passes else pytest.raises(ConfigError, match="adds_up failed"):
        sql.run_unit_tests(model, columns)


@pytest.mark.parametrize("number", ["9223372036854775808::ubigint", "-(2::hugeint ** 64)::hugeint"])
def test_an_integer_that_does_not_fit_is_refused_and_never_wrapped(load, number):
    select = f"select {number} as n {FROM} limit 1"
    with pytest.raises(DataError, match="n has a number that a bigint cannot hold"):
        run(load(marts__a_sql=select))
    [stored] = run(load(marts__a_yml="columns: {n: {type: double}}"))[0]["n"]
    assert stored in (2.0**63, -(2.0**64))


def test_a_test_that_cannot_run_shows_its_own_line(load):
    test = "select 1\\nfrom {{ ref('a') }}\\nwhere amont>3"
    models = load(marts__a_sql=TOTALS, marts__a_yml=f'tests: [{{name: t, sql: "{test}"}}]')
    with pytest.raises(ConfigError, match=r"(?s)The test t of .*\nLINE 3: where amont>3\n"):
        run(models)


def test_a_check_shows_the_sql_that_ran_line_for_line(load):
    text = "select amount * 2 * 3 -- not `total`\n\nfrom {{ ref('a') }}\nwhere amount > 3"
    ran = text.replace("{{ ref('a') }}", '"marts.a"')
    models = load(
        marts__a_sql=TOTALS,
        marts__a_yml=json.dumps({"tests": [{"name": "large", "sql": text}]}),
        tests__large_sql=text,
    )
    for model in models.values():
        [check] = SqlStep(model).checks
        blocks = MarkdownIt().parse(check.description)
        assert [block.content.strip() for block in blocks if block.tag == "code"] == [ran]
