"""Finds the scenarios in a folder, and leaves out the files that are only there to be included."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from bumpex.config.text_files import InputFileError, read_text
from bumpex.server.testing.scenarios.includes import FileRole, read_file_role

SCENARIO_SUFFIXES = (".yaml", ".yml")
_ARCHIVE_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zip")


class FoundScenarios(NamedTuple):
    files: list[Path]
    left_out: dict[Path, str]
    """What holds or may hold expectations that no scenario of the run checks, with the reason."""


def scenario_stem(path: Path) -> str:
    return _without_archive_suffix(path).stem


def has_scenario_suffix(path: Path) -> bool:
    return _without_archive_suffix(path).suffix.lower() in SCENARIO_SUFFIXES


def find_scenario_files(path: Path) -> FoundScenarios:
    if not path.is_dir():
        return FoundScenarios([path], {})
    entries = sorted(_list_entries(path))
    links = [each for each in entries if each.is_dir()]
    found = [each for each in entries if has_scenario_suffix(each) and not each.is_dir()]
    roles = {each.resolve(): read_file_role(each) for each in found if _needs_role(each)}
    included = {each for role in roles.values() for each in role.includes}
    roles |= {each: read_file_role(each) for each in included - roles.keys()}
    reasons = {each: _reason_to_leave_out(each, roles, included) for each in found}
    scenarios = [each for each in found if reasons[each] is None]
    if not scenarios:
        what = "only set-up files" if found else "no .yaml files"
        raise InputFileError(f"{path}: there are {what} in this folder")
    in_use = _reached_from((each.resolve() for each in scenarios), roles)
    left_out = {
        each: f"{reason}, and no scenario here includes it"
        for each, reason in reasons.items()
        if reason and each.resolve() not in in_use
        if roles.get(each.resolve(), FileRole()).has_expectations
    }
    return FoundScenarios(
        scenarios, left_out | dict.fromkeys(links, "it is a link to a folder; name it to run it")
    )


def _without_archive_suffix(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in _ARCHIVE_SUFFIXES else path


def _list_entries(folder: Path) -> Iterator[Path]:
    """Files and links, even broken ones. A folder that cannot be read is an error."""

    def refuse(error: OSError) -> None:
        raise InputFileError(f"{error.filename}: {error.strerror}")

    for parent, _, names in folder.walk(on_error=refuse):
        entries = (parent / name for name in names)
        yield from (each for each in entries if each.is_file() or each.is_symlink())


def _needs_role(path: Path) -> bool:
    """Whether the file may include or be left out. The check saves parsing most files twice."""
    if not path.is_file():
        return False
    try:
        text = read_text(path).lower()
    except InputFileError:
        return True
    return "include" in text or "setup" in text or path.name.startswith(("_", "."))


def _reason_to_leave_out(
    path: Path, roles: Mapping[Path, FileRole], included: set[Path]
) -> str | None:
    """A file in an include cycle is not left out, so that running it reports the cycle."""
    if path.name.startswith(("_", ".")):
        return f"its name starts with '{path.name[0]}'"
    real = path.resolve()
    role = roles.get(real, FileRole())
    if role.is_setup:
        return "it says setup: true"
    is_scenario = role.has_name and role.has_expectations
    if real in included and not is_scenario and real not in _reached_from([real], roles):
        return "a set-up file includes it"
    return None


def _reached_from(files: Iterable[Path], roles: Mapping[Path, FileRole]) -> set[Path]:
    """The files that these include, directly or not."""
    reached, frontier = set[Path](), set(files)
    while frontier:
        frontier = {
            each for file in frontier for each in roles.get(file, FileRole()).includes
        } - reached
        reached |= frontier
    return reached
