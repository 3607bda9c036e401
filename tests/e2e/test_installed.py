"""The wheel, built from the source distribution, works away from a checkout without links."""

import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import click

from tests.support.live_server import run_bumpex, serving
from tests.support.paths import ROOT


def test_the_wheel_serves_and_shadows_nothing(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    source, env = tmp_path / "source", tmp_path / "env"
    ignore = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "tests")
    shutil.copytree(ROOT, source, symlinks=True, ignore=ignore)
    for link in [each for each in (source / "bumpex").iterdir() if each.is_symlink()]:
        target = link.readlink()
        link.unlink()
        link.write_text(str(target))  # As Git for Windows checks a link out.
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    shutil.rmtree(source)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {"bumpex"}

    venv.create(env, symlinks=True)
    install = [sys.executable, "-m", "pip", "--python", env / "bin/python", "install"]
    subprocess.run([*install, "--no-index", "--no-deps", wheel], check=True, capture_output=True)
    # This lends the dependencies without a download. It does not bring the checkout with it,
    # because the .pth files of a folder that is named in a .pth file are not read.
    (site,) = env.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(str(Path(click.__file__).parents[1]))

    command = env / "bin/bumpex"
    assert run_bumpex("init", "--examples", cwd=tmp_path, command=command).returncode == 0
    for name in ("first_fill.py", "firm_client.cfg", "setup/two-sided-book.yaml"):
        assert (tmp_path / "examples" / name).read_bytes() == (
            ROOT / "examples" / name
        ).read_bytes()
    with serving(tmp_path, command=command) as server, server.client(version="4.4") as client:
        client.order("B1", "buy", "ABCD", 100)
        assert [client.receive()[39], client.receive()[39]] == ["0", "2"]
