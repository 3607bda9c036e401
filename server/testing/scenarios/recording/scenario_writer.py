"""Writes a recording as a scenario. The steps are written first, as they decide the heading."""

import shutil
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from enum import StrEnum
from itertools import count
from typing import IO

from bumpex.config.field_types import NS_PER_US
from bumpex.config.fix import PillarSettings
from bumpex.config.loader import DEFAULT_PROFILE, load_profile
from bumpex.config.rulebook import ScheduleSettings
from bumpex.config.text_files import MAX_FILE_BYTES
from bumpex.server.market.calendar import date_of, format_market_time
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.heading import FORMAT_VERSION
from bumpex.server.testing.scenarios.recording.causes import ReportCauses
from bumpex.server.testing.scenarios.recording.declarations import session_settings, symbol_settings
from bumpex.server.testing.scenarios.recording.events import RecordedEvent, YamlMapping
from bumpex.server.testing.scenarios.recording.flow_yaml import to_flow_yaml
from bumpex.server.testing.scenarios.recording.market_times import MarketTimes
from bumpex.server.testing.scenarios.recording.step_writer import StepWriter
from bumpex.server.testing.scenarios.recording.survey import RecordingSurvey
from bumpex.server.testing.scenarios.streamed_file import MAX_STREAMED_CHARS

MAX_UNSTREAMED_STEPS = 20_000


class ReplayMarket(StrEnum):
    """The liquidity that the replayed orders trade against."""

    EMPTY = "empty"
    DEFAULT = "default"
    COUNTERPARTY = "counterparty"


class ScenarioDraft:
    """A scenario that is ready to be copied to a file."""

    def __init__(self, heading: YamlMapping, steps: IO[str], writer: StepWriter) -> None:
        self.request_count, self.report_count = writer.request_count, writer.report_count
        self.step_count = writer.step_count
        self._heading, self._steps = heading, steps

    def copy_to(self, file: IO[str]) -> None:
        for key, value in self._heading.items():
            if value is not None:
                file.write(f"{key}: {to_flow_yaml(value)}\n")
        file.write("steps:\n")
        self._steps.seek(0)
        shutil.copyfileobj(self._steps, file)


class ScenarioWriter:
    def __init__(self, survey: RecordingSurvey, name: str, profile_name: str | None) -> None:
        recording = survey.recording
        self._survey, self._name, self._is_foreign = survey, name, recording.profile is None
        self._profile_name = profile_name or recording.profile or DEFAULT_PROFILE
        self._profile = profile = load_profile(self._profile_name)
        self._delay_us = profile["delay_us"] if recording.delay_us is None else recording.delay_us
        edition = PillarSettings.model_validate(profile["fix"]["pillar"]).edition
        self._sessions = session_settings(survey, profile["sessions"], self._is_foreign, edition)
        self._symbols = symbol_settings(survey, profile["symbols"])
        self._pillar = {n for n, each in self._sessions.items() if each.get("dialect") == "pillar"}
        brokers = (f"BROKER{n}" for numbers in ((4, 3, 2, 1), count(5)) for n in numbers)
        self._contra_party = next(each for each in brokers if each not in self._sessions)

    def draft(
        self,
        events: Iterable[RecordedEvent],
        market: ReplayMarket,
        is_whole: bool,
        remarks: Remarks,
        cleanup: ExitStack,
    ) -> ScenarioDraft:
        survey = self._survey
        party = self._contra_party if market is ReplayMarket.COUNTERPARTY else None
        causes = ReportCauses(survey, party, self._is_foreign, remarks, cleanup)
        schedule = ScheduleSettings.model_validate(self._profile["schedule"])
        times = MarketTimes(schedule, self._is_foreign, remarks)
        steps = cleanup.enter_context(tempfile.TemporaryFile("w+", encoding="ascii"))  # noqa: SIM115
        round_trip_ns = 2 * self._delay_us * NS_PER_US
        writer = StepWriter(steps, survey, round_trip_ns, self._pillar, remarks, cleanup)
        writer.write_all(times.assign(causes.add_to(events)))
        if causes.contra_count:
            what = f"contra orders are invented for {party}, so unexpected reports go unremarked"
            remarks.add(what, count=causes.contra_count)

        if steps.tell() > MAX_STREAMED_CHARS - MAX_FILE_BYTES:
            remarks.add(
                f"`bumpex replay` will refuse a scenario of over {MAX_STREAMED_CHARS >> 30} GiB;"
                " record it in parts, with --symbol or fewer logs"
            )

        config: YamlMapping = {"empty": False} if market is ReplayMarket.DEFAULT else {}
        spans_days = date_of(writer.start_ns) != date_of(writer.now_ns)
        if sessions := self._declared_sessions(causes.contra_count > 0, spans_days):
            config["sessions"] = sessions
        versions = {name: each.version for name, each in survey.sessions.items()}
        is_long = writer.step_count > MAX_UNSTREAMED_STEPS or steps.tell() > MAX_FILE_BYTES // 2
        heading = {
            "version": FORMAT_VERSION,
            "name": self._name,
            "profile": None if self._profile_name == DEFAULT_PROFILE else self._profile_name,
            "delay_us": None if self._delay_us == self._profile["delay_us"] else self._delay_us,
            "date": str(date_of(writer.start_ns)),
            "start": format_market_time(writer.start_ns)[:12].removesuffix(".000"),
            "symbols": self._symbols,
            "config": config or None,
            "parties": {name: {"fix": fix} for name, fix in versions.items() if fix != "4.2"}
            or None,
            "strict": is_whole and not (causes.contra_count or survey.recording.client_only),
            "streamed": is_long or None,
        }
        return ScenarioDraft(heading, steps, writer)

    def _declared_sessions(self, has_contra: bool, spans_days: bool) -> list[YamlMapping]:
        """Returns none if the profile's sessions will do."""
        sessions = {name: dict(each) for name, each in self._sessions.items()}
        if has_contra:
            sessions[self._contra_party] = {"comp_id": self._contra_party}
        for name in self._pillar if spans_days else ():
            sessions[name]["daily_reset"] = False  # A party carries its numbers on.
        listed = {each["comp_id"]: each for each in self._profile["sessions"]}
        is_covered = all(
            name in listed and _essentials(listed[name]) == _essentials(each)
            for name, each in sessions.items()
        )
        return [] if is_covered else list(sessions.values())


def _essentials(session: YamlMapping) -> tuple[object, ...]:
    return (
        session.get("dialect", "standard"),
        "drop_copy" in session,
        session.get("unknown_tags", "reject"),
        session.get("daily_reset"),
        session.get("cancel_on_disconnect", "off"),
        session.get("self_trade", "none"),
        session.get("priority_updates", False),
    )
