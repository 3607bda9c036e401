"""The checklist of an observed run: the cases that the wire can show, and the rest as left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from bumpex.server.testing.certify.case_file import CertificationCase
from bumpex.server.testing.certify.checklist import CaseSelection, Checklist, select_cases
from bumpex.server.testing.certify.features import VOCABULARY
from bumpex.server.testing.certify.observe.cases import OBSERVED_CASES, ObservedCase
from bumpex.server.testing.certify.report import checklist_report
from bumpex.server.testing.reports.results import CaseResult, RunResults, SkipReason

GUIDED_ONLY = "Not observed: only the guided checklist can show it"
UNDISRUPTED = "Not selected: it needs a disruption"


@dataclass(frozen=True)
class ObservedChecklist(Checklist):
    awaited: tuple[str, ...] = ()
    """The run has covered everything once these cases are decided."""

    @property
    def observed(self) -> list[ObservedCase]:
        return [OBSERVED_CASES[case.id] for case in self.selected]

    def report(
        self,
        subject: str,
        result_of: Callable[[str], CaseResult],
        facts: dict[str, str],
        requires_coverage: bool,
        further: Sequence[CaseResult] = (),
    ) -> RunResults:
        """Coverage is required only of the cases that any client can be brought to show."""
        cases = [
            replace(
                self.left_out.get(case.id) or result_of(case.id),
                is_required=isinstance(case, ObservedCase) and not case.is_incidental,
            )
            for case in self.cases
        ]
        return checklist_report(subject, [*cases, *further], facts, requires_coverage)


def select_observed_cases(
    guided: Sequence[CertificationCase],
    selection: CaseSelection,
    allows_disruptions: bool = True,
) -> ObservedChecklist:
    cases = [*OBSERVED_CASES.values(), *(each for each in guided if each.id not in OBSERVED_CASES)]
    groups = list(dict.fromkeys(each.group for each in (*guided, *cases)))
    cases.sort(key=lambda each: groups.index(each.group))
    # No case here needs a driver, so none has to be opted in to.
    supports = frozenset(VOCABULARY) if selection.supports is None else selection.supports
    chosen = select_cases(cases, replace(selection, supports=supports))
    named = {name.strip().lower() for each in selection.ids for name in each.split(",")}
    left_out, awaited = dict(chosen.left_out), []
    for case in chosen.selected:
        if not isinstance(case, ObservedCase):
            left_out[case.id] = case.skipped(SkipReason.NOT_OBSERVED, GUIDED_ONLY)
        elif case.is_disruptive and not allows_disruptions:
            left_out[case.id] = case.skipped(SkipReason.NOT_SELECTED, UNDISRUPTED)
        elif not case.is_incidental or case.id in named:
            awaited.append(case.id)
    return ObservedChecklist(cases, left_out, tuple(awaited))
