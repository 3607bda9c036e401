"""Loads the case files, and selects the cases to run."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from bumpex.config.field_types import suggest_choice
from bumpex.config.loader import DEFAULT_PROFILE
from bumpex.config.settings import Settings
from bumpex.config.text_files import InputFileError
from bumpex.server.testing.certify.case_file import CertificationCase, load_cases

BUILT_IN_CASES_DIR = Path(__file__).with_name("cases")
VENUE_NEUTRAL_GROUPS = (
    "session",
    "recovery",
    "orders",
    "cancel-on-disconnect",
    "throttle",
    "failover",
)
"""The other built-in groups assume NYSE American's rules, so they run only on that profile."""


def read_checklist(
    paths: Sequence[Path], comp_id: str, settings: Settings | None = None
) -> list[CertificationCase]:
    """Returns the built-in cases that apply to the venue, then the cases found in `paths`."""
    cases: dict[str, CertificationCase] = {}
    files = dict.fromkeys(
        file for path in (BUILT_IN_CASES_DIR, *paths) for file in _find_case_files(path)
    )
    for file in files:
        for case in load_cases(file, comp_id):
            if (
                settings is not None
                and file.parent == BUILT_IN_CASES_DIR
                and not _applies_to_venue(case, settings)
            ):
                continue
            if (other := cases.setdefault(case.id, case)) is not case:
                raise InputFileError(f"{case.where}: the id {case.id!r} is taken by {other.where}")
    return list(cases.values())


def select_cases(
    cases: list[CertificationCase],
    dialect: str | None,
    groups: Sequence[str],
    ids: Sequence[str],
    skip: Sequence[str],
) -> list[CertificationCase]:
    """With no groups and no ids, selects every case of the dialect. `skip` takes groups and ids."""
    all_groups = list(dict.fromkeys(case.group for case in cases))
    all_ids = [case.id for case in cases]
    wanted_groups = _parse_names("--group", groups, all_groups)
    wanted_ids = _parse_names("--case", ids, all_ids)
    unwanted = _parse_names("--skip", skip, all_groups + all_ids)
    chosen = []
    for case in cases:
        if dialect is not None and dialect not in case.dialects:
            if case.id in wanted_ids:
                raise InputFileError(
                    f"--case: {case.id} is only for the {case.dialects[0]} dialect"
                )
        elif not unwanted & {case.id, case.group} and (
            not (wanted_groups or wanted_ids)
            or case.group in wanted_groups
            or case.id in wanted_ids
        ):
            chosen.append(case)
    if not chosen:
        raise InputFileError("that leaves no case to run; see --list")
    return chosen


def _applies_to_venue(case: CertificationCase, settings: Settings) -> bool:
    if settings.profile == DEFAULT_PROFILE:
        return True
    underlyings = {each.option.underlying for each in settings.symbols if each.option}
    traded = {each.symbol for each in settings.symbols} - underlyings
    return case.group in VENUE_NEUTRAL_GROUPS and case.symbols <= traded


def _parse_names(option: str, given: Iterable[str], known: list[str]) -> set[str]:
    names = {name.strip().lower() for each in given for name in each.split(",")}
    if unknown := names.difference(known):
        raise InputFileError(
            f"{option}: there is no {min(unknown)!r}; {suggest_choice(min(unknown), known)}"
        )
    return names


def _find_case_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(
        each
        for each in path.rglob("*")
        if each.suffix.lower() in (".yaml", ".yml") and not each.name.startswith(".")
    )
    if not found:
        raise InputFileError(f"{path}: the folder has no .yaml or .yml file")
    return found
