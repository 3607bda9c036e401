"""Runs the installed `bumpex` command as a user would, on free ports."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx

from bumpex import FixClient
from bumpex.feed_recorder import LINES
from tests.support.forked_command import ForkedCommand

BUMPEX = Path(sys.executable).with_name("bumpex")
TIMEOUT_S = 60
"""The limit on every wait. Only a hang reaches it, so no test depends on the machine's speed."""
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("BUMPEX_")}
FEED_LINES = ("xdp_a", "xdp_b", "cqs", "cts", "xdp_retransmission", "xdp_refresh")
TAIL_LINES = 40


def wait_for(condition, what):
    deadline = time.monotonic() + TIMEOUT_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def own_feeds(stack):
    """Returns a `[feeds]` table, and holds its ports so that no other server is given them."""
    lines = ["[feeds]"]
    for name in FEED_LINES:
        held = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        held.bind(("127.0.0.1", 0))
        lines.append(f'{name} = "{LINES[name][0]}:{held.getsockname()[1]}"')
    return "\n".join(lines)


def http_client(url):
    """Returns a client for plain HTTP. It skips the root certificates, which are slow to load."""
    return httpx.Client(base_url=url, trust_env=False, timeout=TIMEOUT_S, verify=False)


def show_tail(path):
    """Prints the end of a file, which pytest shows if the test fails."""
    if path.is_file():
        print(f"The end of {path}:", *path.read_text().splitlines()[-TAIL_LINES:], sep="\n")


class LiveServer:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.ready = json.loads((folder / "ready.json").read_text())
        self.port = self.ready["fix_port"]
        self.api = http_client(f"http://127.0.0.1:{self.ready['http_port']}")

    def client(self, comp_id="BROKER1", **options):
        return FixClient(comp_id, port=self.port, timeout=TIMEOUT_S, **options)

    def post(self, path, **body):
        answer = self.api.post(path, json=body)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def get(self, path):
        answer = self.api.get(path)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def output(self):
        return (self.folder / "stdout").read_text()

    def log(self):
        return [json.loads(line) for line in (self.folder / "stderr").read_text().split("\n")[:-1]]


@contextmanager
def serving(folder, *options, config="", command=None, env=None):
    """Runs `bumpex serve` in a fork, or as a new process if given a `command` such as BUMPEX."""
    ready = folder / "ready.json"
    ready.unlink(missing_ok=True)  # A server that was killed leaves it behind.
    usual = ["--config=config.toml", "--ready-file=ready.json", "--fix-port=0", "--http-port=0"]
    with ExitStack() as stack:
        (folder / "config.toml").write_text(f"{config}\n{own_feeds(stack)}")
        process = _start(command, ["serve", *usual, *options], folder, ENVIRONMENT | (env or {}))
        stack.callback(show_tail, folder / "stderr")
        stack.callback(process.kill)
        stack.callback(process.wait, TIMEOUT_S)
        stack.callback(process.terminate)
        wait_for(lambda: ready.exists() or process.poll() is not None, "start-up")
        assert process.poll() is None, (folder / "stderr").read_text()
        server = LiveServer(process, folder)
        with server.api:
            yield server


@contextmanager
def stopped(server):
    """Suspends the server, as a stall of its machine would. It needs Linux's /proc."""
    status = Path(f"/proc/{server.process.pid}/status")
    os.kill(server.process.pid, signal.SIGSTOP)
    try:
        wait_for(lambda: "(stopped)" in status.read_text(), "the server to stop")
        yield
    finally:
        os.kill(server.process.pid, signal.SIGCONT)


def _start(command, arguments, folder, env):
    stdout, stderr = folder / "stdout", folder / "stderr"
    if command is None:
        return ForkedCommand(arguments, cwd=folder, env=env, stdout=stdout, stderr=stderr)
    with stdout.open("w") as out, stderr.open("w") as err:
        return subprocess.Popen([command, *arguments], cwd=folder, env=env, stdout=out, stderr=err)


def run_bumpex(*arguments, cwd=None, command=BUMPEX):
    return subprocess.run(
        [command, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env=ENVIRONMENT,
        timeout=TIMEOUT_S,
    )
