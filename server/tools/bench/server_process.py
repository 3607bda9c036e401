"""The exchange under measurement: its config, and the process that it runs in."""

import json
import signal
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from bumpex import process
from bumpex.control import ControlClient
from bumpex.engine.prices import format_price
from bumpex.process import StartError
from bumpex.server.tools.bench.load_script import PRICE, SYMBOL

HOST = "127.0.0.1"
START_TIMEOUT_S = 120
POLL_INTERVAL_S = 0.002
# Separate multicast groups keep the load away from the listeners of another exchange on this host.
FEEDS_CONFIG = """[feeds]
xdp_a = "239.255.36.1:36001"
xdp_b = "239.255.36.2:36002"
cqs = "239.255.36.3:36003"
cts = "239.255.36.4:36004"
xdp_retransmission = "239.255.36.6:36006"
xdp_refresh = "239.255.36.7:36007"
xdp_summary = "239.255.36.8:36008"
cqs_retransmission = "239.255.36.9:36009"
cts_retransmission = "239.255.36.10:36010"
request_port = 0
"""


def comp_id(number: int) -> str:
    return f"LOAD{number}"


def config_text(symbols: Sequence[str] = (SYMBOL,), sessions: int = 2, close: int = PRICE) -> str:
    """Returns the TOML for an empty market on the default profile."""
    lines = ["empty = true", FEEDS_CONFIG]
    lines += (f'[[sessions]]\ncomp_id = "{comp_id(number)}"' for number in range(sessions))
    lines += (
        f'[[symbols]]\nsymbol = "{symbol}"\nprevious_close = "{format_price(close)}"'
        for symbol in symbols
    )
    return "\n".join(lines)


class ServerProcess:
    """Unlike LocalExchange, this starts no feed recorder, which would compete for a core."""

    def __init__(
        self, config: str, *options: str, data_dir: Path | None = None, has_journal: bool = True
    ) -> None:
        """Launches the server without waiting for it. `data_dir` defaults to a temporary folder."""
        with ExitStack() as stack:
            self._folder = folder = Path(
                stack.enter_context(tempfile.TemporaryDirectory(prefix="bumpex-bench-"))
            )
            self.data_dir = data_dir or folder / "data"
            (folder / "bumpex.toml").write_text(config)
            arguments = [
                *("serve", f"--config={folder}/bumpex.toml"),
                *([f"--data-dir={self.data_dir}"] if has_journal else []),
                *("--fix-port=0", "--http-port=0", f"--ready-file={folder}/ready.json", *options),
            ]
            self.launched_s = time.monotonic()
            with (folder / "log").open("ab") as log:
                self._process = process.start(arguments, log, log)
            stack.callback(process.stop, self._process)
            self.pid = self._process.pid
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def wait_until_ready(self) -> Self:
        ready = json.loads(self._wait_for("ready.json", "fix_port"))
        self.ready_s = time.monotonic()
        self.fix_port: int = ready["fix_port"]
        self.http_port: int = ready["http_port"]
        self.control = self._stack.enter_context(ControlClient(ready["http_url"]))
        return self

    def wait_until_standing_by(self) -> None:
        self._wait_for("log", "standing_by")

    def crash(self) -> None:
        self._process.send_signal(signal.SIGKILL)
        self._process.wait()

    def _wait_for(self, name: str, marker: str) -> str:
        path, end_s = self._folder / name, time.monotonic() + START_TIMEOUT_S
        while marker not in (text := path.read_text(errors="replace") if path.exists() else ""):
            if self._process.poll() is not None or time.monotonic() > end_s:
                log_tail = (self._folder / "log").read_text(errors="replace").strip()[-2000:]
                raise StartError(f"the exchange did not start: {log_tail or 'it said nothing'}")
            time.sleep(POLL_INTERVAL_S)
        return text
