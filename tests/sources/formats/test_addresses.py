"""Sources at fsspec addresses."""

import gzip
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from crosscred import sources
from crosscred.core import ConfigError, DataError
from support.extracts import NO_CLAIMS, ONE_TERM, TERM_HEADER, lines, project, read, workbook
from support.operations import MONTH, configure, free_port, results, small_project
from support.projects import query, refresh, run


def entry(address):
    return f'[[sources.policies]]\npath = "{address}"\n'


@pytest.mark.parametrize(
    "address",
    ["http://ann:hunter2@127.0.0.1:{}/a.csv", "http://127.0.0.1:{}/a.csv?v=1&sig=hunter2"],
)
def test_a_secret_that_is_written_out_is_refused_and_not_repeated(tmp_path, address):
    with pytest.raises(ConfigError, match=r"Write \$\{NAME\} in its place") as refusal:
        read(tmp_path, entry(address.format(free_port())), claims=NO_CLAIMS)
    assert "hunter2" not in str(refusal.value)


def test_an_unset_variable_in_an_address_is_named(tmp_path):
    with pytest.raises(ConfigError, match=r"uses \$\{NOT_SET\}"):
        read(tmp_path, entry("memory://${NOT_SET}/a.csv"), claims=NO_CLAIMS)


def test_a_file_address_is_a_path(tmp_path):
    path = tmp_path / "data" / "terms.csv"
    loaded = project(tmp_path, entry(f"file://{path}"), terms=ONE_TERM)
    assert sources.files(loaded) == [path]
    with pytest.raises(ConfigError, match="is one of the sources"):
        sources.protect(loaded, f"file://{path}")


@pytest.mark.slow
def test_a_signed_address_is_read_and_named_without_its_signature(tmp_path, monkeypatch):
    (tmp_path / "terms.csv").write_text(ONE_TERM)
    monkeypatch.setenv("SIGNATURE", "hunter2")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{web.server_port}/terms.csv"
        settings = entry(address + "?sig=${SIGNATURE}")
        result = read(tmp_path, settings, claims=NO_CLAIMS)
        digest = sources.fingerprint(project(tmp_path, settings))
        web.shutdown()
    assert (address, 1) in result.values("source_summary", "source", "rows_accepted")
    assert digest is None  # this server has no ETags


@pytest.mark.slow
class TestOnS3:
    def test_files_of_any_format_are_read_and_named_by_their_addresses(self, tmp_path, bucket):
        rows = [TERM_HEADER.split(","), ["B", "P2", "home", "2020-01-01", None]]
        bucket.put("in/terms_1.csv.gz", gzip.compress((ONE_TERM + "C,P3,motor,soon,\n").encode()))
        bucket.put("in/terms_2.xlsx", workbook(terms=rows))
        result = read(tmp_path, entry(bucket / "in/terms_*"), claims=NO_CLAIMS)
        assert result.values("policies", "customer_id") == ["A", "B"]
        assert result.rejected("source", "row_number") == [(bucket / "in/terms_1.csv.gz", 3)]

    def test_a_missing_or_damaged_file_is_named_by_its_address(self, tmp_path, bucket):
        with pytest.raises(ConfigError, match=f"no file matches {bucket / 'terms.csv'}"):
            read(tmp_path, entry(bucket / "terms.csv"), claims=NO_CLAIMS)
        bucket.put("terms.csv", gzip.compress(ONE_TERM.encode())[:-12])
        with pytest.raises(DataError, match=f"^{bucket / 'terms.csv'}"):
            read(tmp_path, entry(bucket / "terms.csv"), claims=NO_CLAIMS)

    def test_a_list_of_refusals_beside_the_sources_is_found(self, tmp_path, bucket):
        bucket.put("in/policies.csv", ONE_TERM.encode())
        bucket.put("in/claims.csv", NO_CLAIMS.encode())
        bucket.put("in/do_not_call.csv", lines("customer_id", "A").encode())
        settings = f'[sources]\nfolders = ["{bucket / "in"}"]\n'
        assert f"{bucket / 'in/do_not_call.csv'} is not read" in read(tmp_path, settings).messages(
            "error"
        )
        assert read(tmp_path, settings + 'ignore = ["do_not_call.csv"]').messages("error") == ""

    def test_the_digests_follow_the_files_and_those_beside_them(self, tmp_path, bucket):
        loaded = project(tmp_path, f'[sources]\nfolders = ["data", "{bucket / "in/"}"]')
        seen = []
        for key, text in [
            ("policies.csv", ONE_TERM),
            ("policies.csv", ONE_TERM.lower()),
            ("notes.csv", lines("a")),
        ]:
            bucket.put(f"in/{key}", text.encode())
            seen.append((sources.fingerprint(loaded), sources.stamp(loaded)))
        assert (sources.fingerprint(loaded), sources.stamp(loaded)) == seen[-1]
        assert [len(set(digests)) for digests in zip(*seen, strict=True)] == [3, 2]
        assert [file.name for file in sources.files_beside(loaded)] == ["notes.csv"]

    def test_a_month_from_a_bucket_is_the_month_from_a_disk_and_goes_back(self, tmp_path, bucket):
        folder = small_project(tmp_path / "book")
        refresh(folder, MONTH)
        from_disk = results(folder)
        for path in (folder / "data").iterdir():
            bucket.put(f"in/{path.name}", path.read_bytes())
            path.unlink()
        configure(folder, f'[sources]\nfolders = ["{bucket / "in"}"]')
        assert f"release {MONTH}.2" in refresh(folder, MONTH).out
        assert results(folder) == from_disk

        def export(key):
            return run("export", "call_list", "--to", bucket / key, "--project", folder)

        assert export("out/list.csv").status == 0
        assert (
            len(bucket.get("out/list.csv").splitlines()) - 1
            == len(query(folder, "from marts.call_list"))
            > 0
        )
        assert "is one of the sources" in " ".join(export("in/claims.csv").err.split())
