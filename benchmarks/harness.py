"""What every row is given: its load sizes, a way to start exchanges, and an output folder."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.results import RowUnavailable
from bumpex.server.tools.bench.server_process import ServerProcess, config_text

QUICK_DIVISOR = 50
TOP_FUNCTIONS = 25
IDLE_TIMEOUT_S = 30


@dataclass
class BenchHarness:
    folder: Path
    quick: bool
    profiling: bool
    has_timed_journal: bool = False
    """Whether the rows about the timeline run with the journal, as all the others do."""
    row: str = ""
    baseline_rates: list[float] = field(default_factory=list)
    """The baseline's orders a second, so that the `mix` and `crossing` rows share one figure."""
    _profiled: Counter[str] = field(default_factory=Counter)

    def size(self, full: int) -> int:
        """Scales a size down for a quick run. It stays even, because orders cross in pairs."""
        return max(2, full // QUICK_DIVISOR // 2 * 2) if self.quick else full

    def start_timed_exchange(
        self, config: str = config_text(), *options: str
    ) -> AbstractContextManager[ServerProcess]:
        return self.start_exchange(config, *options, has_journal=self.has_timed_journal)

    @contextmanager
    def start_exchange(
        self, config: str = config_text(), *options: str, has_journal: bool = True
    ) -> Iterator[ServerProcess]:
        with (
            ServerProcess(config, *options, has_journal=has_journal) as server,
            ExitStack() as stack,
        ):
            server.wait_until_ready()
            if self.profiling:
                self._profiled[self.row] += 1
                name = f"{self.row}-{self._profiled[self.row]}.folded"
                stack.enter_context(_run_py_spy(server.pid, self.folder / name))
            yield server


def cpu_s(server: ServerProcess) -> float:
    """Returns the user and system time of all the server's threads."""
    fields = _read_proc(server, "stat").rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def rss_bytes(server: ServerProcess) -> int:
    return int(_read_proc(server, "statm").split()[1]) * os.sysconf("SC_PAGE_SIZE")


def wait_until_idle(server: ServerProcess) -> None:
    """Waits for the server to finish deferred work, such as the journal's snapshot."""
    end_s, before_s = time.monotonic() + IDLE_TIMEOUT_S, -1.0
    while (now_s := cpu_s(server)) - before_s > 0.015 and time.monotonic() < end_s:
        before_s = now_s
        time.sleep(0.2)


def _read_proc(server: ServerProcess, name: str) -> str:
    if sys.platform != "linux":
        raise RowUnavailable("CPU time and memory are read from Linux's /proc")
    return Path(f"/proc/{server.pid}/{name}").read_text()


@contextmanager
def _run_py_spy(pid: int, path: Path) -> Iterator[None]:
    program = shutil.which("py-spy", path=Path(sys.executable).parent) or shutil.which("py-spy")
    if program is None:
        raise RowUnavailable("--profile needs py-spy")
    path.unlink(missing_ok=True)
    command = [program, "record", f"--pid={pid}", "--format=raw", f"--output={path}"]
    command += ["--function", "--nonblocking", "--rate=250"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as spy:
        try:
            yield
        finally:
            spy.send_signal(signal.SIGINT)
            output = spy.communicate(timeout=60)[0].decode().strip()
    print(
        _top_functions(path) if path.exists() else f"py-spy wrote nothing: {output}",
        file=sys.stderr,
    )


def _top_functions(path: Path) -> str:
    self_samples: Counter[str] = Counter()
    for frame, samples in re.findall(r"([^;\n]+) (\d+)$", path.read_text(), re.MULTILINE):
        self_samples[frame] += int(samples)
    shares = (
        f"{count / self_samples.total():7.1%}  {frame}"
        for frame, count in self_samples.most_common(TOP_FUNCTIONS)
    )
    return "\n".join(
        (f"{path}: {self_samples.total()} samples, by the function that was running", *shares)
    )
