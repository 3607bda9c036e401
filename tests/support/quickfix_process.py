"""Starts quickfix_initiator.py in a process of its own, and talks to it."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

from click.testing import CliRunner

from bumpex.initiator import timestamp
from bumpex.server.cli.init import init
from tests.support.live_server import show_tail, wait_for
from tests.support.paths import TESTS
from tests.support.quickfix_dictionaries import stock_dictionary


class QuickFixProcess:
    def __init__(self, process, output):
        self._process, self._output = process, output
        self._read = 0

    def lines(self):
        return [json.loads(line) for line in self._output.read_text().split("\n")[:-1]]

    def send_command(self, command):
        print(json.dumps(command), file=self._process.stdin, flush=True)

    def send(self, msg_type, fields):
        extra = {} if msg_type == "H" else {60: timestamp(time.time_ns())}
        self.send_command({35: msg_type, 55: "ABCD", 54: 1, **extra, **fields})

    def next(self, kind):
        """Waits for the next line of this kind. It skips Heartbeats and TestRequests."""

        def unread():
            return [
                n
                for n, line in enumerate(self.lines())
                if n >= self._read and line["kind"] == kind and line.get("35") not in ("0", "1")
            ]

        self._read = wait_for(unread, f"QuickFIX's next {kind}")[0] + 1
        return self.lines()[self._read - 1]

    def report(self, *tags):
        report = self.next("report")
        return "|".join(f"{tag}={report.get(str(tag))}" for tag in tags)


def stock_config_changes(version):
    """The changes to `bumpex init`'s config for a version, with QuickFIX's own dictionaries."""
    begin_string, dictionaries = f"FIX.{version}", f"DataDictionary={stock_dictionary(version)}"
    if version == "5.0SP2":
        begin_string = "FIXT.1.1\nDefaultApplVerID=FIX.5.0SP2"
        dictionaries = f"App{dictionaries}\nTransportDataDictionary={stock_dictionary('T.1.1')}"
    return {
        "BeginString=FIX.4.2": f"BeginString={begin_string}",
        "DataDictionary=FIX42.xml": dictionaries,
    }


@contextmanager
def running_quickfix(folder, port, changes, config="quickfix.cfg"):
    """Starts from the client config that `bumpex init` writes."""
    assert CliRunner().invoke(init, [str(folder)]).exit_code == 0
    text = (folder / config).read_text().replace("Port=9878", f"Port={port}")
    text = text.replace("Port1=9879", f"Port1={port}")
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    (folder / "quickfix.cfg").write_text(text)
    script, output = TESTS / "support" / "quickfix_initiator.py", folder / "trader.jsonl"
    with output.open("w") as out:
        process = subprocess.Popen(
            [sys.executable, script, "quickfix.cfg"],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=out,
            text=True,
        )
    with process:
        try:
            yield QuickFixProcess(process, output)
        finally:
            process.kill()
            show_tail(output)
