"""Finds the scenarios in a folder, and leaves out the files that are only there to be included."""

from pathlib import Path

from bumpex.config.text_files import InputFileError, read_text
from bumpex.server.testing.scenarios.includes import FileRole, read_file_role

SCENARIO_SUFFIXES = (".yaml", ".yml")


def find_scenario_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(
        each
        for each in path.rglob("*")
        if each.suffix.lower() in SCENARIO_SUFFIXES
        and each.is_file()
        and not each.name.startswith(".")
    )
    roles = {each.resolve(): read_file_role(each) for each in found if _may_include(each)}
    scenarios = [
        each
        for each in found
        if not each.name.startswith("_") and not _is_setup_file(each.resolve(), roles)
    ]
    if not scenarios:
        what = "only set-up files" if found else "no .yaml files"
        raise InputFileError(f"{path}: there are {what} in this folder")
    return scenarios


def _may_include(path: Path) -> bool:
    """Whether the file mentions `include` or `setup`. The check saves parsing most files twice."""
    try:
        text = read_text(path).lower()
    except InputFileError:
        return False
    return "include" in text or "setup" in text


def _is_setup_file(path: Path, roles: dict[Path, FileRole]) -> bool:
    """A file in an include cycle does not count as set-up, so that running it reports the cycle."""
    own = roles.get(path, FileRole())
    reached, frontier = set[Path](), set(own.includes)
    while frontier:
        reached |= frontier
        frontier = {
            each for file in frontier for each in roles.get(file, FileRole()).includes
        } - reached
    included = any(path in role.includes for role in roles.values())
    return own.is_setup or (included and path not in reached and not own.is_scenario)
