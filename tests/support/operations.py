"""A small project for tests of how crosscred runs, and ways to run it in other processes."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

from crosscred import simulate, warehouse
from crosscred.config import Project
from crosscred.core import Month

MONTH = "2026-06"
RESULTS = ("credibility_parameters", "risk_profiles", "cross_sell_scores", "campaign", "call_list")

SETTINGS = """
[credibility]
model = "static"

[backtests]
models = ["static"]

[campaign]
"""


def small_project(folder, extra=""):
    """A simulated book without rating factors. `extra` continues the file from [campaign]."""
    simulate.write_project(folder, simulate.book(2500, 1, last_month=Month.parse(MONTH)))
    configure(folder, extra)
    return folder


def configure(folder, extra):
    (folder / "crosscred.toml").write_text(SETTINGS + extra)


def on_postgres(url):
    return f'\n[warehouse]\nurl = "{url}"\n'


def drop_last_claim(folder):
    """A small change to the sources, which reaches every later stage."""
    path = folder / "data" / "claims.csv"
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))


def spoil_february(folder):
    """Add a source whose only row by February is bad, and whose March rows outweigh that."""
    contacts = (folder / "data" / "contacts.csv").read_text().splitlines()
    customers = sorted({line.partition(",")[0] for line in contacts[1:]})[:150]
    rows = [f"{customer},motor,2026-03-02,no,post" for customer in customers]
    header = "customer_id,product,contact_date,sold,channel"
    bad = f"{customers[0]},motor,2026-02-02,perhaps,post"
    (folder / "data" / "letters.csv").write_text("\n".join([header, bad, *rows]))
    sources = ("contacts", "letters")
    return "".join(f'\n[[sources.contacts]]\npath = "data/{name}.csv"\n' for name in sources)


def opened(folder):
    return warehouse.open(Project.load(folder))


def results(folder):
    """A digest of the stored scores and lists, by month and mart."""
    return {
        (str(release.month), mart): release.marts[mart].content_hash
        for release in opened(folder).releases()
        for mart in RESULTS
        if release.is_current
    }


def assert_whole(folder, release_id):
    """The newest release is this one, and SQL sees all the rows of each of its marts."""
    store = opened(folder)
    release = store.release()
    assert release.release_id == release_id
    counts = (f"(select count(*) from marts.{name}) as {name}" for name in release.marts)
    [found] = store.query(f"select {', '.join(counts)}").to_pylist()
    assert found == {name: version.row_count for name, version in release.marts.items()}
    assert found["cross_sell_scores"] > 0


def command(*arguments):
    return [sys.executable, "-m", "crosscred", *map(str, arguments)]


@contextlib.contextmanager
def started(arguments, **options):
    """A process in a group of its own, all of which is killed at the end."""
    with subprocess.Popen(arguments, start_new_session=True, text=True, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_for(find, seconds):
    """The first result of `find` that is true."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, f"{find.__name__} took over {seconds} seconds"
        time.sleep(1)
    return found


@contextlib.contextmanager
def webhook(*statuses, headers=()):
    """A local server's address, and the list of what is posted to it.

    It answers with these statuses in turn, and then with the last for ever.
    """
    posts, answers = [], list(statuses or [200])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(answers.pop(0) if answers[1:] else answers[0])
            for header in headers:
                self.send_header(*header)
            self.end_headers()

        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/secret-token", posts
        server.shutdown()
