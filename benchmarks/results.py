"""A row's results, their Markdown table, and the description of the machine."""

import os
import platform
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from bumpex.server.compiled import is_compiled


class RowUnavailable(Exception):
    """A row needs something that this machine lacks."""


class BenchResult(NamedTuple):
    measure: str
    figure: str
    target: str = ""
    met: bool | None = None
    """None where there is no target, or nothing to compare with."""
    value: float | None = None
    """The figure's leading number."""

    def table_row(self) -> str:
        verdict = {True: "met", False: "**missed**", None: "not judged" if self.target else ""}
        cells = (self.measure, self.figure.replace("|", "\\|"), self.target, verdict[self.met])
        return f"| {' | '.join(cells)} |"


TABLE_HEADER = "| Measure | Figure | Target | Verdict |\n|---|---|---|---|"


def steal_time_s() -> float:
    """The CPU time that a virtual machine's host has kept from it. 0 where that is not known."""
    with suppress(OSError):
        return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")
    return 0


def describe_hardware() -> str:
    processor = platform.machine()
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = named[1]
    memory_gb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{processor}, {os.cpu_count()} cores, {memory_gb:.0f} GB, {platform.system()}"
        f" {platform.release().partition('-')[0]}, Python {platform.python_version()},"
        f" {'compiled' if is_compiled() else 'not compiled'}"
    )
