"""Keep a small warehouse of the current format, on both storages, for later releases to open.

Run it once for each new format, and never again for one that was released:

    python tests/released/formats/write_fixture.py EMPTY_FOLDER URL_OF_AN_EMPTY_DATABASE

The embedded catalogue records the folder's path, so choose one that may be published.
"""

import lzma
import re
import shutil
import subprocess
import sys
from pathlib import Path

from crosscred.warehouse._format import FORMAT

HERE = Path(__file__).parent


def crosscred(*arguments):
    subprocess.run([sys.executable, "-m", "crosscred", *map(str, arguments)], check=True)


def publish(folder, settings):
    """May once, and June twice: first with ten offers or more, then with just five.

    June's first list is exported, and May's is pinned.
    """
    ten = "[products.motor]\nmin_offers = 10"
    five = "[campaign]\nmax_contacts = 5\n[products.motor]\nmin_offers = 5"
    for month, limits in (("2026-05", ten), ("2026-06", ten), ("2026-06", five)):
        (folder / "crosscred.toml").write_text(f"{settings}\n{limits}\n")
        crosscred("refresh", "--month", month, "--project", folder)
    calls = folder / "calls.csv"
    crosscred("export", "call_list", "--release", "2026-06.1", "--to", calls, "--project", folder)
    calls.unlink()
    crosscred("pin", "2026-05.1", "--project", folder)


def main(folder, url):
    crosscred("simulate", folder, "--customers", 150, "--month", "2026-06")
    publish(folder, f'[warehouse]\nurl = "{url}"')
    options = ["--inserts", "--rows-per-insert=1000", "--no-owner", "--no-privileges"]
    dump = subprocess.run(["pg_dump", *options, url], capture_output=True, check=True).stdout
    plain_sql = re.sub(rb"(?m)^\\(un)?restrict .*\n", b"", dump)
    (HERE / f"format_{FORMAT}.sql.xz").write_bytes(lzma.compress(plain_sql))
    publish(folder, "")
    for other in (".dagster", "reports", "truth"):
        shutil.rmtree(folder / other)
    shutil.make_archive(HERE / f"format_{FORMAT}", "xztar", folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
