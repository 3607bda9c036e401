"""Runs the installed `bumpex` command as a user would, on free ports."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

from bumpex import FixClient

BUMPEX = Path(sys.executable).with_name("bumpex")
PATIENCE_S = 60
"""Only a hang takes this long. No test depends on how fast anything is."""
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("BUMPEX_")}


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def free_udp_ports(count):
    sockets = [socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(count)]
    for each in sockets:
        each.bind(("127.0.0.1", 0))
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


class Server:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.ready = json.loads((folder / "ready.json").read_text())
        self.port = self.ready["fix_port"]
        url = f"http://127.0.0.1:{self.ready['http_port']}"
        self.api = httpx.Client(base_url=url, trust_env=False, timeout=PATIENCE_S)

    def client(self, comp_id="BROKER1", **options):
        return FixClient(comp_id, port=self.port, timeout=PATIENCE_S, **options)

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
def serving(folder, *options, config="", command=BUMPEX, env=None):
    """The feeds get ports of their own, so that servers can run side by side."""
    feeds = zip(("xdp_a", "xdp_b", "cqs", "cts"), free_udp_ports(4), strict=True)
    lines = [f'{name} = "239.255.35.{n}:{port}"' for n, (name, port) in enumerate(feeds, 1)]
    (folder / "config.toml").write_text("\n".join([config, "[feeds]", *lines]))
    arguments = ["serve", "--config=config.toml", "--ready-file=ready.json"]
    with (folder / "stdout").open("w") as out, (folder / "stderr").open("w") as err:
        process = subprocess.Popen(
            [command, *arguments, "--fix-port=0", "--http-port=0", *options],
            cwd=folder,
            stdout=out,
            stderr=err,
            env=ENVIRONMENT | (env or {}),
        )
    try:
        wait_for(lambda: (folder / "ready.json").exists() or process.poll() is not None, "start-up")
        assert process.poll() is None, (folder / "stderr").read_text()
        server = Server(process, folder)
        with server.api:
            yield server
    finally:
        process.terminate()
        try:
            process.wait(PATIENCE_S)
        finally:
            process.kill()


def run_bumpex(*arguments, cwd=None, command=BUMPEX):
    return subprocess.run(
        [command, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env=ENVIRONMENT,
        timeout=PATIENCE_S,
    )
