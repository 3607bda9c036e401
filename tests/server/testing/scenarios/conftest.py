import pytest
from click.testing import CliRunner

from bumpex.server.cli.main import main


@pytest.fixture
def bumpex(tmp_path, monkeypatch):
    """Runs the command in an empty folder, and gives its exit code and output."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        return result.exit_code, result.output

    return run


@pytest.fixture
def play(bumpex, tmp_path):
    """Replays steps, one to an argument, after a heading of one line."""

    def run(*steps, heading="", options=()):
        lines = ["symbol: ABCD", heading, "steps:", *(f"  - {step}" for step in steps)]
        (tmp_path / "s.yaml").write_text("\n".join(lines))
        return bumpex("replay", "s.yaml", *options)

    return run
