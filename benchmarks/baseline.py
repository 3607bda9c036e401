"""Builds and runs the QuickFIX acceptor that Bumpex is compared with."""

import os
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from benchmarks.results import RowUnavailable
from bumpex import process
from bumpex.gateway.dictionary.quickfix import dictionary_xml
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import VENUE
from bumpex.server.tools.bench.reply_counter import RunInvalid
from bumpex.server.tools.bench.server_process import HOST, comp_id

SOURCE = Path(__file__).with_suffix(".cpp")
PROGRAM = SOURCE.parents[1] / "build" / "bench" / "baseline"
BUILD_TIMEOUT_S = 300
SETTINGS = """[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath={folder}/store
UseDataDictionary=Y
DataDictionary={folder}/FIX42.xml
[SESSION]
BeginString=FIX.4.2
SenderCompID={venue}
TargetCompID={client}
"""


@cache
def build_error() -> str:
    """Builds the baseline if it is out of date. Returns why that failed, or an empty string."""
    if PROGRAM.exists() and PROGRAM.stat().st_mtime >= SOURCE.stat().st_mtime:
        return ""
    PROGRAM.parent.mkdir(parents=True, exist_ok=True)
    # The library's headers have exception specifications, which C++17 removed.
    command = [os.environ.get("CXX", "g++"), "-O2", "-std=c++14", "-Wno-deprecated", SOURCE]
    command += ["-o", PROGRAM, "-lquickfix", "-pthread"]
    try:
        subprocess.run(command, check=True, capture_output=True, text=True, timeout=BUILD_TIMEOUT_S)
    except subprocess.CalledProcessError as error:
        why = next((line for line in error.stderr.splitlines() if "error" in line), error.stderr)
        why = why.rpartition("error: ")[2].strip()
    except (OSError, subprocess.TimeoutExpired) as error:
        why = str(error)
    else:
        return ""
    return f"the baseline needs g++ and libquickfix-dev ({why})"


@contextmanager
def baseline_client() -> Iterator[LoadClient]:
    if build_error():
        raise RowUnavailable(build_error())
    with tempfile.TemporaryDirectory(prefix="bumpex-bench-") as folder:
        with socket.create_server((HOST, 0)) as probe:
            port = probe.getsockname()[1]
        Path(folder, "FIX42.xml").write_text(dictionary_xml(FixVersion.FIX42))
        settings = Path(folder, "baseline.cfg")
        settings.write_text(
            SETTINGS.format(port=port, folder=folder, venue=VENUE, client=comp_id(0))
        )
        child = subprocess.Popen([PROGRAM, settings], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        try:
            if not child.stdout or not child.stdout.readline():
                raise RunInvalid("the baseline did not start")
            with LoadClient(port) as client:
                yield client
        finally:
            process.stop(child)
