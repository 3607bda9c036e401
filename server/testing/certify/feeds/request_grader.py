"""Grades what a feed handler sends to the XDP request server."""

from collections import Counter
from dataclasses import replace

from bumpex.feeds.xdp import requests
from bumpex.feeds.xdp.requests import RequestMessage, RequestStatus
from bumpex.server.testing.certify.feeds.book_grader import graded, not_observed, unplayed_case
from bumpex.server.testing.certify.feeds.scripted_day import BookCheckpoint
from bumpex.server.testing.reports.results import CaseResult

MAX_RANGES = 10_000
MAX_REPEATS = 10
"""A request that was answered may be sent this often in one stage."""

VALID_CASE = unplayed_case("requests", "valid-requests", "Send only requests that are accepted")
RANGE_CASE = unplayed_case(
    "requests", "retransmission-range", "Ask for the messages that were lost"
)
REPEAT_CASE = unplayed_case(
    "requests", "request-repeats", "Do not ask for the same thing over again"
)
HEARTBEAT_CASE = unplayed_case(
    "requests", "request-heartbeat", "Answer the request server's heartbeat"
)
REQUEST_CASES = (VALID_CASE, RANGE_CASE, REPEAT_CASE, HEARTBEAT_CASE)
_REFUSALS = {
    RequestStatus.BAD_SOURCE_ID: "its SourceID is empty, not allowed, or changed",
    RequestStatus.RANGE_TOO_LONG: "its range is too long",
    RequestStatus.REQUEST_QUOTA: "the quota of requests is used up",
    RequestStatus.REFRESH_QUOTA: "the quota of refreshes is used up",
    RequestStatus.TOO_OLD: "its first message is no longer kept",
    RequestStatus.BAD_CHANNEL: "its ChannelID is wrong",
    RequestStatus.BAD_PRODUCT: "its ProductID is wrong",
    RequestStatus.BAD_MESSAGE: "its type, size or SymbolIndex is wrong",
}


class RequestGrader:
    def __init__(self) -> None:
        self.heartbeat_responses = 0
        self._request_count = 0
        self._refusals: Counter[RequestStatus] = Counter()
        self._stage_requests: Counter[tuple[str, int, int]] = Counter()
        """This stage's accepted requests: the kind, and the range or the SymbolIndex."""
        self._flood = ""
        self._range_result = RANGE_CASE
        self._remarks: list[str] = []

    def on_request(self, message: RequestMessage, status: RequestStatus) -> None:
        fields = message.fields
        if message.layout is requests.HEARTBEAT_RESPONSE and status is RequestStatus.ACCEPTED:
            self.heartbeat_responses += 1
            return
        self._request_count += 1
        if status is not RequestStatus.ACCEPTED or message.layout is None:
            self._refusals[status] += 1
        elif len(self._stage_requests) < MAX_RANGES:
            first = fields["SymbolIndex" if "SymbolIndex" in fields else "BeginSeqNum"]
            last = fields.get("EndSeqNum", 0)
            self._stage_requests[message.layout.name, first, last] += 1

    def end_stage(self, checkpoint: BookCheckpoint) -> None:
        asked, self._stage_requests = self._stage_requests, Counter()
        stage_id = checkpoint.stage.id
        ranges = [key[1:] for key in asked if key[0] == requests.RETRANSMISSION.name]
        for (kind, *_), count in asked.most_common(1):
            # A late joiner may have to try for as long as it takes a tester to set it up.
            if count > MAX_REPEATS and stage_id != "late-join" and not self._flood:
                self._flood = f"In {stage_id}, one {kind} request was sent {count} times"
        if stage_id == "loss-on-one-line" and asked:
            self._remarks.append("It asked for messages that the other line had delivered")
        if stage_id == "loss-on-both-lines":
            has_refreshed = any(key[0] == requests.REFRESH.name for key in asked)
            self._range_result = _check_ranges(ranges, checkpoint, has_refreshed)

    def results(self, is_finished: bool) -> list[CaseResult]:
        """A run that was cut short can fail these cases, but cannot pass them."""
        refused = "; ".join(
            f"{count} refused with status {status.value}, because {_REFUSALS[status]}"
            for status, count in self._refusals.items()
        )

        def result(case: CaseResult, failure: str) -> CaseResult:
            if failure or (is_finished and self._request_count):
                return graded(case, failure)
            return not_observed(case, "no request came") if is_finished else case

        repeats = replace(result(REPEAT_CASE, self._flood), remarks=self._remarks)
        return [result(VALID_CASE, refused and f"Requests: {refused}"), self._range_result, repeats]


def _check_ranges(
    ranges: list[tuple[int, int]], checkpoint: BookCheckpoint, has_refreshed: bool
) -> CaseResult:
    lost = checkpoint.lost
    if not ranges and has_refreshed:
        return not_observed(RANGE_CASE, "the handler asked for a refresh instead")
    was_lost = f"Messages {lost[0]} to {lost[-1]} were lost"
    asked = ", ".join(f"{first} to {last}" for first, last in ranges[:5]) or "none"
    is_covered = all(any(first <= seq <= last for first, last in ranges) for seq in lost)
    is_real = all(1 <= first <= last <= checkpoint.last_seq for first, last in ranges)
    if is_covered and is_real:
        return graded(RANGE_CASE)
    beyond = f", and the last that was sent is {checkpoint.last_seq}" * (not is_real)
    return graded(RANGE_CASE, f"{was_lost}{beyond}. The handler asked for {asked}")
