"""Loads the case files, and selects the cases to run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bumpex.config.field_types import suggest_choice
from bumpex.config.loader import DEFAULT_PROFILE, load_profile
from bumpex.config.settings import Settings
from bumpex.config.text_files import InputFileError
from bumpex.server.testing.certify.case_file import CertificationCase, load_cases
from bumpex.server.testing.certify.features import OPT_IN_FEATURES
from bumpex.server.testing.certify.firm_symbols import FirmSymbols
from bumpex.server.testing.certify.steps import CertLogon
from bumpex.server.testing.reports.results import CaseResult, SkipReason

BUILT_IN_CASES_DIR = Path(__file__).with_name("cases")
MAX_REASONS_SHOWN = 5
VENUE_NEUTRAL_GROUPS = (
    "session",
    "recovery",
    "orders",
    "prices",
    "corrections",
    "cancel-on-disconnect",
    "bulk-cancel",
    "drop-copy",
    "throttle",
    "failover",
)
"""The other built-in groups assume NYSE American's rules, so they run only on its profiles."""


@dataclass(frozen=True)
class CaseSelection:
    """The tester's choice. With no groups and no ids, it is every case. `skip` takes both."""

    dialect: str | None = None
    groups: Sequence[str] = ()
    ids: Sequence[str] = ()
    skip: Sequence[str] = ()
    supports: frozenset[str] | None = None
    edition: str = "2017"


@dataclass(frozen=True)
class Checklist:
    cases: list[CertificationCase]
    left_out: dict[str, CaseResult]
    """By id, the result of each case that this run will not play."""

    @property
    def selected(self) -> list[CertificationCase]:
        return [case for case in self.cases if case.id not in self.left_out]

    @property
    def reconnecting_ids(self) -> list[str]:
        """The selected cases in which the client must log on with its numbers carried on."""
        return [
            case.id
            for case in self.selected
            if any(
                isinstance(step.action, CertLogon) and not (step.action.reset or step.on_drop_copy)
                for step in case.steps[1:]
            )
        ]

    def require_selection(self) -> None:
        if not self.selected:
            reasons = dict.fromkeys(each.message for each in self.left_out.values())
            reasons.pop("Not selected", None)
            shown = "".join(f"\n  {each}" for each in list(reasons)[:MAX_REASONS_SHOWN])
            raise InputFileError(
                f"that leaves no case to run; see --list, or add your own with --cases{shown}"
            )


def read_checklist(
    paths: Sequence[Path], comp_id: str, symbols: FirmSymbols | None = None
) -> list[CertificationCase]:
    """Returns the built-in cases, then the cases found in `paths`."""
    cases: dict[str, CertificationCase] = {}
    files = dict.fromkeys(
        file for path in (BUILT_IN_CASES_DIR, *paths) for file in _find_case_files(path)
    )
    for file in files:
        for case in load_cases(file, comp_id, symbols):
            other = cases.get(case.id)
            if other is not None and not _is_built_in(other):
                raise InputFileError(f"{case.where}: the id {case.id!r} is taken by {other.where}")
            if other is not None:  # The firm keeps its id, which may be older than ours.
                cases[case.id] = replace(other, id=f"bumpex.{case.id}")
                cases = {each.id: each for each in cases.values()}
            cases[case.id] = case
    return list(cases.values())


def select_cases(
    cases: list[CertificationCase], selection: CaseSelection, settings: Settings | None = None
) -> Checklist:
    if selection.dialect == "binary":
        cases = [replace(e, description=e.binary_description or e.description) for e in cases]
    all_groups = list(dict.fromkeys(case.group for case in cases))
    all_ids = [case.id for case in cases]
    groups = _parse_names("--group", selection.groups, all_groups)
    ids = _parse_names("--case", selection.ids, all_ids)
    unwanted = _parse_names("--skip", selection.skip, all_groups + all_ids)
    left_out: dict[str, CaseResult] = {}
    for case in cases:
        is_named = case.id in ids or case.group in groups
        if why := _why_not_applicable(case, selection, settings):
            if case.id in ids:
                raise InputFileError(f"--case: {case.id} is {why}")
            left_out[case.id] = case.skipped(SkipReason.NOT_APPLICABLE, f"Not applicable: {why}")
        elif (groups or ids) and not is_named:
            left_out[case.id] = case.skipped(SkipReason.NOT_SELECTED, "Not selected")
        elif case.id not in ids and (lacking := _lacking(case, selection.supports)):
            message = f"Not supported: it needs {lacking}"
            left_out[case.id] = case.skipped(SkipReason.NOT_SUPPORTED, message)
        elif unwanted & {case.id, case.group}:
            left_out[case.id] = case.skipped(SkipReason.NOT_SELECTED, "Not selected")
        elif not is_named and selection.supports is None and (opt_in := _opt_in_needs(case)):
            message = f"Not selected: it runs when --supports has {opt_in}"
            left_out[case.id] = case.skipped(SkipReason.NOT_SELECTED, message)
        elif case.wanted_symbol:
            message = f"No symbol: it needs {case.wanted_symbol}"
            left_out[case.id] = case.skipped(SkipReason.NO_SYMBOL, message)
    return Checklist(cases, left_out)


def _why_not_applicable(
    case: CertificationCase, selection: CaseSelection, settings: Settings | None
) -> str | None:
    if settings is not None and _is_built_in(case) and not _applies_to_venue(case, settings):
        return f"not for the {settings.profile} profile"
    if selection.edition not in case.editions:
        return f"only for the rules of {case.editions[0]}"
    if selection.dialect is not None and selection.dialect not in case.dialects:
        return f"only for the {case.dialect_names} dialect" + "s" * (len(case.dialects) > 1)
    return None


def _lacking(case: CertificationCase, supports: frozenset[str] | None) -> str:
    return ", ".join(need for need in case.needs if supports is not None and need not in supports)


def _opt_in_needs(case: CertificationCase) -> str:
    return ", ".join(need for need in case.needs if need in OPT_IN_FEATURES and _is_built_in(case))


def _is_built_in(case: CertificationCase) -> bool:
    return Path(case.where).parent == BUILT_IN_CASES_DIR


def _applies_to_venue(case: CertificationCase, settings: Settings) -> bool:
    if load_profile(settings.profile)["venue"] == load_profile(DEFAULT_PROFILE)["venue"]:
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
