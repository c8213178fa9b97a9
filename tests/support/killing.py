"""A refresh that is killed at a chosen moment. Its process is forked, which spares the imports."""

import logging
import multiprocessing
import os
import signal
import threading

from crosscred.assets import ProjectResource
from crosscred.pipelines.cli import main
from crosscred.warehouse import Warehouse

BEFORE_ANY_STEP = "starting"
WHILE_PUBLISHING = "publishing"


def killed_refresh(folder, month, moment):
    """The exit code of a refresh that gets SIGKILL as it starts, in a stage or in the release."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        ["crosscred.pipelines._running", "scipy.optimize", "pandera.pandas"]
    )
    process = context.Process(target=_refresh_until, args=(folder, month, moment))
    process.start()
    process.join()
    return process.exitcode


def _refresh_until(folder, month, moment):
    def die():
        os.kill(os.getpid(), signal.SIGKILL)

    class Fuse(logging.Handler):
        def emit(self, record):
            if getattr(record, "group", None) == moment:
                threading.Timer(0.03, die).start()

    def show_and_die(warehouse, db, show=Warehouse.show_current):
        show(warehouse, db)
        die()

    logging.getLogger("crosscred.progress").addHandler(Fuse())
    if moment == BEFORE_ANY_STEP:
        ProjectResource.yield_for_execution = lambda *_: die()
    if moment == WHILE_PUBLISHING:
        Warehouse.show_current = show_and_die
    main(["refresh", "--month", month, "--project", str(folder)])
