"""Time the command, and print the figures."""

import os
import subprocess
import sys
import time
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("railnoise"))


def measure(*words: object) -> tuple[float, float, float]:
    """Run the command; return its CPU time [s], wall time [s] and peak memory [MB]."""
    started = time.perf_counter()
    command = [COMMAND, *map(str, words), "--quiet"]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    messages = child.stderr.read() if child.stderr else ""
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(messages)
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - started, usage.ru_maxrss / 1024


def print_table(*rows: tuple[object, ...]) -> None:
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)
