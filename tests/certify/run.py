"""Runs the installed `bumpex certify` on free ports."""

import json
import subprocess
from contextlib import contextmanager

import httpx

from tests.live.server import BUMPEX, ENVIRONMENT, PATIENCE_S, wait_for

NO_FEEDS = "[feeds]\nxdp_a = []\nxdp_b = []\ncqs = []\ncts = []\n"


class Run:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.url = json.loads((folder / "ready.json").read_text())["http_url"]
        self.api = httpx.Client(
            base_url=f"{self.url}/api/certification", trust_env=False, timeout=PATIENCE_S
        )

    def state(self):
        return self.api.get(f"{self.url}/api/certification").json()

    def steps(self):
        number = 0
        while (answer := self.api.get(f"/step?after={number}").json())["state"] == "running":
            if answer["step"]:
                number = answer["step"]["number"]
                yield answer["step"]

    def follow(self, client):
        for step in self.steps():
            client.obey(step)
        return self.finish()

    def finish(self):
        """Each case of the JSON report, by its id."""
        if self.process.poll() is None:
            self.api.post("/quit")
        self.process.wait(PATIENCE_S)
        cases = json.loads((self.folder / "certification.json").read_text())["cases"]
        return {case["id"]: case for case in cases}

    def output(self):
        return (self.folder / "output").read_text()


@contextmanager
def certifying(folder, *options, stdin=subprocess.DEVNULL):
    folder.mkdir(exist_ok=True)
    (folder / "config.toml").write_text(NO_FEEDS)
    usual = ["--config=config.toml", "--ready-file=ready.json", "--fix-port=0", "--http-port=0"]
    with (folder / "output").open("w") as output:
        process = subprocess.Popen(
            [BUMPEX, "certify", *usual, f"--linger={PATIENCE_S}", *options],
            cwd=folder,
            stdin=stdin,
            stdout=output,
            stderr=output,
            env=ENVIRONMENT,
        )
    try:
        wait_for(lambda: (folder / "ready.json").exists() or process.poll() is not None, "start-up")
        assert process.poll() is None, (folder / "output").read_text()
        run = Run(process, folder)
        with run.api:
            yield run
    finally:
        process.kill()
        process.wait()


def outcomes(cases):
    return {name: case["outcome"] for name, case in cases.items()}
