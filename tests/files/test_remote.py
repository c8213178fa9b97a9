import io
import sys
from concurrent.futures import ThreadPoolExecutor

import fsspec
import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from crosscred import files
from crosscred.core import ConfigError, TransientError
from support.operations import free_port
from support.s3 import READER, WRITER

ROWS = pa.table({"customer_id": ["007", "Æblø"]})


def found(pattern):
    return [file.address.split("/", 3)[3] for file in files.find_remote(pattern)]


def log_in(monkeypatch, key, secret):
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", key)
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", secret)


@pytest.mark.parametrize(
    ("address", "plain"),
    [
        ("sftp://ann:p@ss/w0rd@host/a.csv", "sftp://host/a.csv"),
        ("https://token@host/a.csv?sv=1&sig=a/b", "https://host/a.csv"),
        ("s3://bucket/motor_202?.csv", "s3://bucket/motor_202?.csv"),
        (
            "s3://bucket/ann@home/day_?/year=2024/*.csv",
            "s3://bucket/ann@home/day_?/year=2024/*.csv",
        ),
        (r"C:\data\a@b.csv", r"C:\data\a@b.csv"),
    ],
)
def test_an_address_is_shown_without_its_login_or_query(address, plain):
    assert files.shown(address) == plain


@pytest.mark.parametrize(
    ("address", "cure"),
    [
        ("s4://ann:secret@bucket/a.csv", "no protocol is called 's4'"),
        ("zip://a.csv::memory://ann:secret@a.zip", "chained addresses are not supported"),
        ("simplecache::memory://a.csv", "chained addresses are not supported"),
    ],
)
def test_an_unfit_address_is_refused_without_its_password(address, cure):
    with pytest.raises(ConfigError, match=cure) as refusal:
        files.find_remote(address)
    assert "secret" not in str(refusal.value)


@pytest.mark.slow
class TestOnS3:
    def test_a_missing_package_is_named(self, bucket, monkeypatch):
        monkeypatch.setitem(sys.modules, "s3fs", None)
        monkeypatch.delitem(sys.modules["fsspec.registry"]._registry, "s3", raising=False)
        with pytest.raises(ConfigError, match=r"install crosscred\[s3\]"):
            files.find_remote(bucket / "a.csv")

    def test_patterns_match_as_they_do_on_a_disk(self, bucket):
        keys = ["in/2024/b.csv", "in/2024/q1/c.csv", "in/a [1].csv", "in/a1.csv", "in/a1.txt"]
        for key in [*keys, "in/.a.csv", "in/~$a.csv", "in/empty/", "inn/d.csv", "top.csv"]:
            bucket.put(key, b"")
        assert found(bucket / "in/*.csv") == ["in/a [1].csv", "in/a1.csv"]
        assert found(bucket / "in/**/*.csv") == keys[:4]
        assert found(bucket / "in/*/*") == ["in/2024/b.csv"]
        assert found(bucket / "in/a?.*") == ["in/a1.csv", "in/a1.txt"]
        assert found(bucket / "*.csv") == ["top.csv"]
        assert found(bucket / "in/a [1].csv") == ["in/a [1].csv"]
        assert found(bucket / "in") == found(bucket / "in/b.csv") == found(bucket / "out/*") == []

    def test_a_listing_goes_past_the_first_page_and_sees_a_file_that_came_later(self, bucket):
        keys = [f"parts/{number:04}.csv" for number in range(1003)]
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(lambda key: bucket.put(key, b""), keys[:-1]))
        assert len(bucket.keys()) == 1000
        assert found(bucket / "parts/*.csv") == keys[:-1]
        bucket.put(keys[-1], b"")
        assert found(bucket / "parts/*.csv") == keys

    def test_a_copy_is_private_and_short_lived_and_other_bytes_have_another_tag(self, bucket):
        bucket.put("a.csv", b"old")
        [old] = files.find_remote(bucket / "a.csv")
        bucket.put("a.csv", b"new")
        [new] = files.find_remote(bucket / "*.csv")
        assert None is not old.tag != new.tag
        with new.fetched() as copy:
            assert (copy.read_bytes(), copy.parent.stat().st_mode & 0o077) == (b"new", 0)
        assert not copy.parent.exists()

    def test_every_format_is_written_and_a_failure_leaves_the_earlier_object(self, bucket):
        for name in ("list.csv", "list.parquet", "list.xlsx"):
            files.write(ROWS, bucket / f"out/{name}", excel_csv=name == "list.csv")
        with pytest.raises(ConfigError, match="32,767"):
            files.write(pa.table({"note": ["x" * 40_000]}), bucket / "out/list.xlsx")
        assert bucket.get("out/list.csv") == '\ufeff"customer_id"\n"007"\n"Æblø"\n'.encode()
        assert parquet.read_table(pa.BufferReader(bucket.get("out/list.parquet"))) == ROWS
        sheet = openpyxl.load_workbook(io.BytesIO(bucket.get("out/list.xlsx"))).active
        assert list(sheet.values) == [("customer_id",), ("007",), ("Æblø",)]
        assert len(bucket.keys()) == 3

    def test_credentials_may_be_in_a_profile(self, bucket, tmp_path, monkeypatch):
        bucket.put("a.csv", b"a")
        (tmp_path / "aws-credentials").write_text(
            f"[book]\naws_access_key_id = {WRITER[0]}\naws_secret_access_key = {WRITER[1]}\n"
        )
        monkeypatch.delenv("AWS_ACCESS_KEY_ID")
        monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
        monkeypatch.setenv("AWS_PROFILE", "book")
        assert found(bucket / "*.csv") == ["a.csv"]

    @pytest.mark.parametrize("key", ["a.csv", "*.csv", "**/*.csv"])
    def test_wrong_credentials_are_neither_shown_nor_taken_for_no_files(
        self, bucket, monkeypatch, key
    ):
        log_in(monkeypatch, WRITER[0], "a-wrong-secret")
        with pytest.raises(ConfigError, match="credentials are missing or wrong") as refusal:
            files.find_remote(bucket / key)
        assert WRITER[0] not in str(refusal.value)
        assert "a-wrong-secret" not in str(refusal.value)

    def test_the_right_to_read_one_file_is_enough_to_read_it_and_not_to_write(
        self, bucket, monkeypatch
    ):
        bucket.put("in/a.csv", b"a")
        log_in(monkeypatch, *READER)
        [file] = files.find_remote(bucket / "in/a.csv")
        with file.fetched() as copy:
            assert (copy.read_bytes(), file.beside()) == (b"a", [])
        with pytest.raises(ConfigError, match=r"Cannot write s3://.*do not allow it"):
            files.write(ROWS, bucket / "list.csv")

    def test_a_server_that_is_down_is_worth_another_try(self, bucket, monkeypatch):
        closed = {"endpoint_url": f"http://127.0.0.1:{free_port()}"}
        monkeypatch.setitem(fsspec.config.conf, "s3", closed)
        monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
        monkeypatch.setattr("s3fs.S3FileSystem.retries", 1)
        with pytest.raises(TransientError, match="did not answer"):
            files.find_remote(bucket / "*.csv")
