"""Follows each tutorial as a reader would, in one shell, and checks the output that it shows.

A `console` block has commands and their output, where ... stands for any text. A block with a title
is a file to save. An `sh` block, such as Docker's, cannot run here.
"""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec

import pytest

from tests.support.live_server import BUMPEX, ENVIRONMENT, TIMEOUT_S
from tests.support.network_namespaces import bridged
from tests.support.paths import DEPLOY, ROOT

TUTORIALS = sorted((ROOT / "docs/tutorials").glob("*.md"))
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
MARK = "--- next command ---"


def read_tutorial(path):
    """Returns a shell script, and each of its commands with the output that is shown."""
    script, commands = [], []
    for language, title, body in BLOCK.findall(path.read_text()):
        if title:
            script.append(f"cat > {title} <<'END_OF_FILE'\n{body}END_OF_FILE")
        for entry in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:] * (language == "console"):
            command, _, shown = entry.partition("\n")
            script += [f"echo '{MARK}'", command]
            commands.append((command, shown))
    return "\n".join(script), commands


def matches(shown, actual):
    parts = re.split(r"^\.\.\.\n|\.\.\.", shown, flags=re.MULTILINE)
    return re.fullmatch(".*".join(map(re.escape, parts)), actual, re.DOTALL)


@pytest.mark.parametrize("tutorial", TUTORIALS, ids=lambda path: path.stem)
def test_every_command_prints_what_the_tutorial_shows(tutorial, tmp_path):
    script, commands = read_tutorial(tutorial)
    if "firm_client.py" in script and not find_spec("quickfix"):
        pytest.skip("the example client needs quickfix-py")
    env = ENVIRONMENT | {"PATH": f"{BUMPEX.parent}:{os.environ['PATH']}", "NO_PROXY": "*"}
    output = tmp_path / "output"
    (folder := tmp_path / "reader").mkdir()
    # The tutorials use the default ports, so each has a network of its own.
    with bridged("10.0.0.1") as (host,), output.open("w") as file:
        shell = ["nsenter", f"--net=/proc/{host.pid}/ns/net", "bash", "-c", script]
        streams = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file}
        with subprocess.Popen(shell, cwd=folder, env=env, process_group=0, **streams) as process:
            try:
                process.wait(3 * TIMEOUT_S)
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
    printed = re.sub(r"^bash: .*Terminated.*\n", "", output.read_text(), flags=re.MULTILINE)
    outputs = printed.split(f"{MARK}\n")[1:]
    assert commands
    for (command, shown), actual in zip(commands, outputs, strict=True):
        assert matches(shown, actual), f"$ {command}\n{actual}"


def check_schema(schema, path):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", schema, path]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_the_compose_file_of_the_docker_tutorial_is_valid(tmp_path):
    blocks = BLOCK.findall((ROOT / "docs/tutorials/docker.md").read_text())
    [(title, body)] = [(title, body) for _, title, body in blocks if title]
    (tmp_path / title).write_text(body)
    check_schema("compose-spec", tmp_path / title)


@pytest.mark.parametrize(
    ("name", "schema"), [("github-actions", "github-workflows"), ("gitlab-ci", "gitlab-ci")]
)
def test_the_ci_jobs_are_valid(name, schema):
    check_schema(schema, DEPLOY / f"ci/{name}.yml")
