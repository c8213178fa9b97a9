"""Write a small warehouse, and note all that it holds. The first release's code runs this file.

python first_release.py FOLDER SETTINGS MORE_SETTINGS
"""

import json
import sys
from pathlib import Path

from crosscred import warehouse
from crosscred.config import Project
from crosscred.pipelines.cli import main


def contents(store):
    """Every release, and the rows of every version and view, in a form that JSON keeps."""

    def lines(table):
        return table.to_pandas().to_csv(index=False).splitlines()

    releases = store.releases()
    stored = {v.content_hash: v for release in releases for v in release.versions.values()}
    views = [f"{schema}.{name}" for schema in ("marts", "history") for name in releases[-1].marts]
    return {
        "releases": [[r.release_id, str(r.published_at), r.is_current] for r in releases],
        "versions": [{name: v.content_hash for name, v in r.versions.items()} for r in releases],
        "findings": [sorted(finding.message for finding in r.findings) for r in releases],
        "rows": {digest: lines(store.load(version)) for digest, version in stored.items()},
        "views": {view: sorted(lines(store.query(f"select * from {view}"))) for view in views},
    }


def crosscred(*arguments):
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as stop:
        if stop.code:
            raise


def write(folder, settings, more_settings):
    """May once, and June twice: first without a limit, then with five contacts."""
    crosscred("simulate", folder, "--customers", 300, "--month", "2026-06")
    for month, limit in (("2026-05", ""), ("2026-06", ""), ("2026-06", "max_contacts = 5")):
        (folder / "crosscred.toml").write_text(settings + limit + more_settings)
        crosscred("refresh", "--month", month, "--project", folder)
    found = contents(warehouse.open(Project.load(folder)))
    (folder / "contents.json").write_text(json.dumps(found))


if __name__ == "__main__":
    write(Path(sys.argv[1]), *sys.argv[2:])
