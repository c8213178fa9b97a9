import base64
import re
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

from crosscred import report, simulate
from crosscred.config import Project
from crosscred.core import Finding, Month, finding_types
from support.projects import FakeEarlier, compute

pytestmark = pytest.mark.slow

MONTH = Month(2025, 12)
PUBLISHED = report.Verdict("r1")
PRODUCT = '<script>alert("$x^2$")</script> & 自動車 ' + "long" * 12
LEVEL = "</text><img src=//example.invalid onerror=alert(1)>Ærø"
PICTURES = [
    "Predicted against observed lift",
    "Correlation of hidden risk",
    "Model comparison",
    "From the plain estimate to the forecast",
    "What the forecast takes on trust",
    "Costs in the coming year",
    "Buyers against holders",
    "What a contact adds",
    "Cumulative profit by criterion",
    "Distribution of profit",
    "From prospects to offers",
    "Relativities",
    "Actual against expected, by period",
    "The campaign, month by month",
    "Claims coming in",
    "Why rows were rejected",
]
CONFIG = f"""
[report]
title = "Acme <b>Mutual</b>"
simulated = true
[products.'{PRODUCT}']
factors = ["region", "age", "cover"]
interactions = [["region", "cover"]]
[backtests]
models = ["static", "lognormal"]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Hostile names, a factor that holds some customers' ids, and a rejected row that holds one."""
    book = simulate.book(3000, seed=3, last_month=MONTH)
    region = book.customers["region"].replace({"north": LEVEL})
    region[:40] = book.customers["customer_id"][:40]
    policies = book.policies.replace({"product": {"motor": PRODUCT}}).astype({"premium": str})
    policies.loc[0, "premium"] = policies.loc[0, "customer_id"]
    folder = tmp_path_factory.mktemp("hostile")
    contacts = book.contacts.replace({"product": {"motor": PRODUCT}})
    customers = book.customers.assign(region=region)
    simulate.write_project(
        folder, replace(book, policies=policies, customers=customers, contacts=contacts)
    )
    (folder / "crosscred.toml").write_text(CONFIG, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def computed(folder):
    last = MONTH.shifted(-12)
    return compute(folder, MONTH, earlier=FakeEarlier({last: compute(folder, last, "findings")}))


@pytest.fixture(scope="module")
def html(folder, computed):
    return report.render(MONTH, computed.read, PUBLISHED, Project.load(folder).config.report)


def reader(computed, **tables):
    """Reads the month with some marts replaced."""
    return lambda name: tables.get(name.removeprefix("marts."), computed.read(name))


def test_the_first_screen_gives_the_campaigns_figures_rounded(computed):
    figures = {
        "offers": 1234,
        "expected_profit": 45_812.3,
        "profit_low": -5612.0,
        "profit_high": 98_765.0,
        "profit_without_scores": 35_000.0,
    }
    read = reader(computed, campaign_summary=computed["marts.campaign_summary"].assign(**figures))
    page = report.render(MONTH, read, PUBLISHED)
    top = page.partition("<nav")[0]
    assert re.findall(r'figure-large">(.*?)<', top) == ["+31%", "45,800", "1,234"]
    for text in (
        "the list can go out",
        "add 10,800 to the 35,000",
        "add over no contact",
        "with the error of the estimates: −5,610 to 98,800",
    ):
        assert text in top
    assert "likeliest buyers" not in top
    assert "likeliest buyers" in page
    assert dict(re.findall(r'crosscred:(offers|profit)" content="(.*?)"', top)) == {
        "offers": "1,234",
        "profit": "45,800",
    }


def test_every_assumption_of_the_forecast_is_drawn_and_unset_expenses_come_first(html, computed):
    messages = computed["marts.assumptions"]["message"]
    trusted = html.partition("What the forecast takes on trust")[2].partition("</figure>")[0]
    assert trusted.count("<li>") == messages.str.contains("the forecast would").sum() > 2
    assert re.search(r'id="assumptions".*?<code>(\w+)', html, re.DOTALL)[1] == "no_expense_ratio"


def test_a_release_from_before_the_corrections_claims_none_of_them(computed):
    later = ("profit_bridge", "cost_levels", "buyers", "uplift", "events")
    summary = computed["marts.campaign_summary"]
    read = reader(
        computed,
        **dict.fromkeys(later, pd.DataFrame()),
        campaign_summary=summary.drop(columns=["gain_from_scores", "profit_without_scores"]),
    )
    page = report.render(MONTH, read, PUBLISHED)
    assert "This release did not measure it" in page
    assert "Offers by product" in page
    assert not re.search("over no contact|error of the estimates|plain estimate", page)


def test_every_picture_is_there_with_a_sentence_on_how_to_read_it(html):
    captions = dict(re.findall(r"<h3>(.*?)</h3>\s*<p>(.*?)</p>", html))
    assert set(PICTURES) <= set(captions)
    assert all(sentence.endswith(".") for sentence in captions.values())
    assert not re.search(r"\b(nan|inf|None)\b", html.partition("<body>")[2])


def test_sections_carry_the_stages_names_and_say_what_they_answer(html):
    questions = dict(re.findall(r'<h2>(.*?)</h2>\s*<p class="question">(.*?)</p>', html))
    stages = {finding.stage for finding in finding_types().values()}
    assert list(questions)[:2] == ["Campaign", "Backtests"]
    assert {title.lower().replace(" ", "_") for title in questions} <= stages
    assert all(question.endswith("?") for question in questions.values())


def test_each_finding_shows_the_name_of_its_check(html, computed):
    names = {*computed["marts.alerts"]["check_name"], *computed["marts.assumptions"]["check_name"]}
    assert names
    assert set(re.findall(r"<code>(\w+)</code>", html)) == names


def test_no_customer_id_is_in_the_report(html, computed):
    assert computed["marts.relativities"]["level"].str.match(r"C\d{7}").any()
    assert computed["rejected_rows"]["value"].str.match(r"C\d{7}").any()
    assert not re.search(r"C\d{7}", html)
    assert "rarer levels" in html


def test_names_and_the_title_stay_text(html):
    assert not re.search("<script|<img|<b>Mutual", html)
    for text in (
        "&lt;script&gt;alert(&#34;$x^2$",
        "自動車",
        "&lt;/text&gt;",
        "Acme &lt;b&gt;Mutual",
    ):
        assert text in html
    assert "Simulated data" in html


def test_errors_come_first_and_no_finding_is_lost(computed):
    warnings = [Finding("warning", "thin", f"Warning number {number}.") for number in range(20)]
    errors = [Finding("error", "stale_claims", "The feed stopped.", name) for name in "ab"]
    page = report.render(MONTH, computed.read, report.Verdict(None, (), (*warnings, *errors)))
    top = page.partition("<nav")[0]
    assert top.index("The feed stopped.") < top.index("Warning number 0.")
    assert "a and b" in top
    assert "(not published)" in top
    assert all(page.count(finding.message) == 1 for finding in (*warnings, *errors))
    assert "Predicted against observed lift" in page


def test_any_one_table_may_be_missing_or_empty(computed):
    asked = set()
    report.render(MONTH, lambda name: asked.add(name) or computed.read(name), PUBLISHED)
    tables = {name: computed.read(name) for name in asked}
    assert all(len(table.columns) for table in tables.values())
    names = sorted(asked)
    for lacking in (pd.DataFrame, None):
        for part in (names[::2], names[1::2], names[::3], names[1::3], names[2::3], names):
            gaps = {name: lacking() if lacking else tables[name][:0] for name in part}
            assert "</html>" in report.render(MONTH, (tables | gaps).get, PUBLISHED)


def test_highlights_are_small_well_formed_images(computed):
    charts = report.highlights(computed.read)
    assert {"Predicted against observed lift", "Cumulative profit by criterion"} <= set(charts)
    for markdown in charts.values():
        image = re.match(r"!\[[\w ]+\]\(data:image/svg\+xml;base64,([\w+/=]+)\)", markdown)[1]
        drawing = ElementTree.fromstring(base64.b64decode(image))
        assert drawing.findall(".//{*}text")
        assert not drawing.findall(".//{*}script")
        assert len(markdown) < 30_000


@pytest.mark.parametrize(("customers", "products"), [(5, 3), (300, 1)])
def test_a_book_too_small_for_most_charts_still_gets_its_report(tmp_path, customers, products):
    book = simulate.book(customers, seed=1, last_month=MONTH, products=products, years=1)
    bare = replace(
        book,
        policies=book.policies.drop(columns="premium"),
        claims=book.claims.drop(columns="amount"),
    )
    simulate.write_project(tmp_path, bare)
    page = report.render(MONTH, compute(tmp_path, MONTH).read, PUBLISHED)
    assert "There is no lift chart" in page
    assert ("Not known" if products > 1 else "No customer lacks a product") in page
    assert not re.search(r"\b(nan|inf|None)\b", page.partition("<body>")[2])


def test_a_browser_draws_every_chart_offline_and_without_errors(tmp_path, html, page):
    path = tmp_path / "report.html"
    path.write_text(html, encoding="utf-8")
    problems, requests = [], []
    page.route("http*://**", lambda route: route.abort())
    for event in ("console", "pageerror", "dialog"):
        page.on(event, problems.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    assert problems == []
    assert requests == [path.as_uri()]
    assert page.locator("#assumptions h2").bounding_box()["y"] < 800

    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        plots = page.locator(".plot > svg").evaluate_all(
            """plots => plots.map(plot => {
                const box = plot.getBoundingClientRect();
                const boxes = query =>
                    [...plot.querySelectorAll(query)].map(one => one.getBoundingClientRect());
                const isSeen = one => one.width + one.height > 0;
                const spills = one => one.left < box.left - 12 || one.right > box.right + 12;
                return {
                    width: box.width,
                    marks: boxes("circle, polyline, line[stroke-width]").filter(isSeen).length,
                    texts: boxes("text").length,
                    spills: boxes("text").filter(spills).length,
                };
            })"""
        )
        assert len(plots) > 30
        assert all(plot["width"] > 250 and plot["texts"] > 4 for plot in plots)
        assert sum(not plot["marks"] for plot in plots) == 0
        assert sum(plot["spills"] for plot in plots) == 0
        bars = page.locator(".steps .total line[stroke-width]").evaluate_all(
            "bars => bars.map(bar => bar.getBoundingClientRect().width)"
        )
        assert len(bars) == 3
        assert min(bars) > 0
        assert page.evaluate("document.documentElement.scrollWidth") == width
