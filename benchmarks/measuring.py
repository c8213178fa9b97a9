"""The time and peak memory of a command, as a whole and between the lines that it prints."""

import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field

import psutil


@dataclass
class Cost:
    """Seconds on the clock, and the most resident memory in gigabytes."""

    seconds: float = 0.0
    gigabytes: float = 0.0
    stages: dict[str, "Cost"] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.seconds:7.1f} s {self.gigabytes:6.2f} GB"


def measure(*arguments: object) -> Cost:
    """Run Python with these arguments. A line like `2026-11: scores` on stderr begins a stage."""
    whole, said = Cost(stages={"start-up": Cost()}), []
    command = [sys.executable, *map(str, arguments)]
    began = time.perf_counter()
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=-1, text=True) as process:

        def listen() -> None:
            for line in process.stderr:
                said.append(line)
                whole.stages[line.rpartition(": ")[2].strip()] = Cost()

        threading.Thread(target=listen, daemon=True).start()
        while process.poll() is None:
            stage, now = [*whole.stages.values()][-1], time.perf_counter() - began
            stage.seconds, whole.seconds = stage.seconds + now - whole.seconds, now
            with suppress(psutil.NoSuchProcess):
                stage.gigabytes = max(stage.gigabytes, process.memory_info().rss / 1e9)
            time.sleep(0.02)
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{''.join(said)}")
    whole.gigabytes = max(stage.gigabytes for stage in whole.stages.values())
    return whole
