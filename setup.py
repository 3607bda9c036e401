"""With BUMPEX_COMPILE=1, compiles what compiled.txt lists. The rest is in pyproject.toml."""

import os
import tomllib
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext

COMPILER = ["mypy~=2.5.0", "sortedcontainers-stubs", "types-PyYAML", "types-tqdm"]


def hot_modules() -> list[str]:
    found: set[Path] = set()
    for line in Path("compiled.txt").read_text().splitlines():
        if not line or line.startswith("#"):
            continue
        if not (named := set(Path("bumpex").glob(line.removeprefix("!")))):
            raise SystemExit(f"compiled.txt: {line} names no file")
        found = found - named if line.startswith("!") else found | named
    return sorted(str(path) for path in found if path.name != "__init__.py")


class OnEveryCore(build_ext):
    """Nearly all of the C is one extension, whose files setuptools would compile one by one."""

    def build_extensions(self) -> None:
        compile_all = self.compiler.compile

        def compile_each(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return list(pool.map(lambda each: compile_all([each], **options)[0], sources))

        self.compiler.compile = compile_each
        super().build_extensions()


if os.environ.get("BUMPEX_COMPILE", "0") in ("", "0"):
    setup()
elif find_spec("mypyc") is None:
    # The installer first asks what the build needs. mypyc reads the types of every library.
    libraries = tomllib.loads(Path("pyproject.toml").read_text())["project"]["dependencies"]
    setup(setup_requires=COMPILER + libraries)
else:
    from mypyc.build import mypycify

    level = os.environ.get("BUMPEX_OPTIMIZE", "2")
    setup(
        cmdclass={"build_ext": OnEveryCore},
        ext_modules=mypycify(
            hot_modules(),
            opt_level=level,
            debug_level="0",
            multi_file=True,
            group_name="bumpex_compiled",
            target_dir="build/c",
        ),
    )
