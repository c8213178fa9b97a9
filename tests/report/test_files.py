import re
from concurrent.futures import ThreadPoolExecutor

import pandas as pd

from crosscred import report
from crosscred.core import Finding, Month

MAY = Month(2025, 5)


def write(folder, month, *verdict, **more):
    return report.write(folder, month, lambda _: pd.DataFrame(), report.Verdict(*verdict, **more))


def index(folder):
    page = (folder / "index.html").read_text(encoding="utf-8")
    return re.findall(r'href="(\d[^"]+)".*?class="tag \w+">([^<]+)', page, re.DOTALL)


def test_the_index_lists_each_months_verdict_newest_first(tmp_path):
    (tmp_path / "notes.html").write_text("someone's own file")
    assert write(tmp_path, MAY, "r1") == tmp_path / "2025-05.html"
    write(tmp_path, MAY.shifted(1), None, ("No policy is in force.",))
    assert index(tmp_path) == [("2025-06.html", "Held back"), ("2025-05.html", "Published")]


def test_a_held_back_rerun_leaves_the_published_report_until_the_next_release(tmp_path):
    published = write(tmp_path, MAY, "r1").read_bytes()
    held_back = write(tmp_path, MAY, None, ("A file is missing.",), kept_release="r1")
    assert held_back.name == "2025-05.held-back.html"
    assert "Release r1 stays in force" in held_back.read_text(encoding="utf-8")
    assert (tmp_path / "2025-05.html").read_bytes() == published
    assert index(tmp_path) == [("2025-05.html", "Published"), (held_back.name, "Rerun held back")]

    write(tmp_path, MAY, "r2")
    assert not held_back.exists()
    assert index(tmp_path) == [("2025-05.html", "Published")]


def test_months_written_side_by_side_all_reach_the_index(tmp_path):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda back: write(tmp_path, MAY.shifted(-back), "r"), range(12)))
    assert len(index(tmp_path)) == 12


def test_a_month_stopped_at_its_sources_says_why_once_and_escapes_it(tmp_path):
    error = Finding(
        "error", "rejected_rows", "Too many rows of <claims.csv> were rejected.", "motor"
    )
    reasons = (error.describe(), "The disk is <full>.")
    page = write(tmp_path, MAY, None, reasons, (error,)).read_text(encoding="utf-8")
    assert "Held back" in page
    assert page.count("Too many rows of &lt;claims.csv&gt; were rejected.") == 1
    assert "The disk is &lt;full&gt;." in page
    assert "Simulated" not in page


def test_a_private_report_stays_so_and_new_ones_follow_it(tmp_path):
    def modes():
        return {path.stem: path.stat().st_mode & 0o777 for path in tmp_path.glob("20*.html")}

    write(tmp_path, MAY, "r1").chmod(0o600)
    write(tmp_path, MAY, "r2")
    june = write(tmp_path, MAY.shifted(1), "r3")
    assert modes() == {"2025-05": 0o600, "2025-06": 0o600}
    june.chmod(0o644)
    write(tmp_path, MAY, None, ("A file is missing.",), kept_release="r2")
    assert modes() == {"2025-05": 0o600, "2025-05.held-back": 0o600, "2025-06": 0o644}
