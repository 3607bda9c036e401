"""Lists the packages and, with BUMPEX_COMPILE=1, compiles what compiled.txt lists.

The rest is in pyproject.toml. Nothing here follows the links in bumpex/, since Git for Windows
checks them out as plain files.
"""

import os
import shutil
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path

from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext

COMPILER = ["mypy~=2.5.0", "sortedcontainers-stubs", "types-PyYAML", "types-tqdm"]
FOLDERS = ("config", "engine", "feeds", "gateway", "server")
"""The top-level folders, which install as bumpex.config and so on."""
PACKAGE_DIRS = {"bumpex": "bumpex"} | {f"bumpex.{name}": name for name in (*FOLDERS, "examples")}
STAGE = Path("build/stage")
"""Holds a copy of the source as it installs, since mypyc names a module by its path."""


def packages() -> list[str]:
    found = set(PACKAGE_DIRS)
    for package, folder in PACKAGE_DIRS.items():
        found.update(f"{package}.{name}" for name in find_namespace_packages(folder))
    return sorted(found)


def hot_modules(patterns: list[str]) -> list[str]:
    found: set[Path] = set()
    for line in patterns:
        if not line or line.startswith("#"):
            continue
        if not (named := set(Path("bumpex").glob(line.removeprefix("!")))):
            raise SystemExit(f"compiled.txt: {line} names no file")
        found = found - named if line.startswith("!") else found | named
    return sorted(str(path) for path in found if path.name != "__init__.py")


def compiled_extensions() -> list[Extension]:
    from mypyc.build import mypycify

    shutil.rmtree(STAGE / "bumpex", ignore_errors=True)
    shutil.copytree("bumpex", STAGE / "bumpex", ignore=lambda at, _: FOLDERS * (at == "bumpex"))
    for name in FOLDERS:
        shutil.copytree(name, STAGE / "bumpex" / name)
    shutil.copy("pyproject.toml", STAGE)
    patterns = Path("compiled.txt").read_text().splitlines()
    with chdir(STAGE):
        extensions = mypycify(
            hot_modules(patterns),
            opt_level=os.environ.get("BUMPEX_OPTIMIZE", "2"),
            debug_level="0",
            multi_file=True,
            group_name="bumpex_compiled",
            target_dir="c",
        )
    for each in extensions:
        if sys.platform == "linux":
            # Otherwise each call, even to our own functions, jumps through the linker's table.
            each.extra_compile_args = [
                *each.extra_compile_args,
                "-fno-plt",
                "-fno-semantic-interposition",
            ]
            each.extra_link_args = [*each.extra_link_args, "-Wl,-Bsymbolic"]
        each.sources, each.depends, each.include_dirs = (
            [str(STAGE / path) for path in paths]
            for paths in (each.sources, each.depends, each.include_dirs)
        )
    return extensions


class OnEveryCore(build_ext):
    """Nearly all of the C is one extension, whose files setuptools would compile one by one."""

    def build_extensions(self) -> None:
        compile_all = self.compiler.compile

        def compile_each(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return list(pool.map(lambda each: compile_all([each], **options)[0], sources))

        self.compiler.compile = compile_each
        super().build_extensions()


layout = {"packages": packages(), "package_dir": PACKAGE_DIRS}
if os.environ.get("BUMPEX_COMPILE", "0") in ("", "0"):
    setup(**layout)
elif find_spec("mypyc") is None:
    # The installer first asks what the build needs. mypyc reads the types of every library.
    libraries = tomllib.loads(Path("pyproject.toml").read_text())["project"]["dependencies"]
    setup(**layout, setup_requires=COMPILER + libraries)
else:
    setup(**layout, cmdclass={"build_ext": OnEveryCore}, ext_modules=compiled_extensions())
