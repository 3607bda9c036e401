"""The control API's actions on one FIX session, and on one feed. A duration is such as "250ms"."""

from typing import Literal

from bumpex.api import Api

FeedLine = Literal["a", "b", "both"]
Count = int | Literal["all"]


class SessionControl:
    def __init__(self, api: Api, comp_id: str) -> None:
        self._api, self._comp_id = api, comp_id

    def log(self) -> str:
        """Its recent messages, as QuickFIX logs them."""
        return str(self._api.get("/api/sessions/{session}/log", session=self._comp_id))

    def configure(
        self,
        *,
        cancel_on_disconnect: Literal["off", "day", "all"] | None = None,
        priority_updates: bool | None = None,
        self_trade: str | None = None,
    ) -> None:
        self._do(
            "configure-session",
            cancel_on_disconnect=cancel_on_disconnect,
            priority_updates=priority_updates,
            self_trade=self_trade,
        )

    def set_sequence(self, *, next_in: int | None = None, next_out: int | None = None) -> None:
        self._do("set-sequence", next_in=next_in, next_out=next_out)

    def log_out(self, text: str | None = None) -> None:
        self._do("log-out", text=text)

    def send_test_request(self, id: str | None = None) -> None:
        self._do("send-test-request", id=id)

    def send_resend_request(self, begin: int = 1, end: int = 0) -> None:
        self._do("send-resend-request", begin=begin, end=end)

    def drop_line(self) -> None:
        self._do("drop-line")

    def skip_sequence(self, count: int = 1) -> None:
        self._do("skip-sequence", count=count)

    def repeat_report(self, seq: int | None = None, *, poss_resend: bool = False) -> None:
        self._do("repeat-report", seq=seq, poss_resend=poss_resend)

    def garble(
        self,
        count: int = 1,
        msg_type: str | None = None,
        part: Literal["checksum", "length"] = "checksum",
    ) -> None:
        self._do("garble", count=count, msg_type=msg_type, part=part)

    def withhold(self, count: int = 1, msg_type: str | None = None) -> None:
        self._do("withhold", count=count, msg_type=msg_type)

    def lose_inbound(self, count: int = 1, msg_type: str | None = None) -> None:
        self._do("lose-inbound", count=count, msg_type=msg_type)

    def hold_inbound(self, msg_type: str | None = None) -> None:
        self._do("hold-inbound", msg_type=msg_type)

    def go_silent(self, duration: str | None = None) -> None:
        self._do("go-silent", duration=duration)

    def answer_late(self, delay: str, count: int | None = None) -> None:
        self._do("answer-late", delay=delay, count=count)

    def reject_next(self, count: int = 1, reason: int | None = None) -> None:
        self._do("reject-next", count=count, reason=reason)

    def cancel_order(self, cl_ord_id: str) -> None:
        self._api.post("/api/orders/cancel", session=self._comp_id, cl_ord_id=cl_ord_id)

    def cancel_orders(self) -> None:
        self._do("cancel-orders")

    def clear_faults(self) -> None:
        self._do("clear-faults")

    def _do(self, action: str, **body: object) -> None:
        self._api.post(f"/api/sessions/{{session}}/{action}", session=self._comp_id, **body)


class FeedControl:
    """A fault spares the next `skip` packets, and then strikes `count`."""

    def __init__(self, api: Api, feed: str) -> None:
        self._api, self._feed = api, feed

    def drop(self, count: Count = 1, line: FeedLine | None = None, skip: int = 0) -> None:
        self._do("drop", count=count, line=line, skip=skip)

    def repeat(self, count: Count = 1, line: FeedLine | None = None, skip: int = 0) -> None:
        self._do("repeat", count=count, line=line, skip=skip)

    def reorder(self, count: Count = 1, line: FeedLine | None = None, skip: int = 0) -> None:
        self._do("reorder", count=count, line=line, skip=skip)

    def resend(self, first: int, last: int) -> None:
        self._do("resend", first=first, last=last)

    def clear_faults(self) -> None:
        self._api.post("/api/feeds/faults/clear", feed=self._feed)

    def _do(self, action: str, **body: object) -> None:
        self._api.post(f"/api/feeds/{{feed}}/{action}", feed=self._feed, **body)
