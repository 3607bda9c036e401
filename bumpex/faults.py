"""The control API's actions on one FIX session, and on one feed."""

from typing import Literal

from bumpex.api import ApiClient

FeedLine = Literal["a", "b", "both"]
Count = int | Literal["all"]


class SessionControl:
    """An operator's actions on one FIX session. `ControlClient.fix` returns it.

    An action returns None once it has taken effect. Every method raises ControlError if the API
    refuses it or does not answer, and names only its likeliest refusals.
    """

    def __init__(self, api: ApiClient, comp_id: str) -> None:
        self._api, self._comp_id = api, comp_id

    def log(self) -> str:
        """Returns the session's recent messages, in the format of a QuickFIX log.

        Raises ControlError for an unknown session.
        """
        return str(self._api.get("/api/sessions/{session}/log", session=self._comp_id))

    def configure(
        self,
        *,
        cancel_on_disconnect: Literal["off", "day", "all"] | None = None,
        priority_updates: bool | None = None,
        self_trade: str | None = None,
    ) -> None:
        """Changes the given settings for the rest of the trading day.

        `self_trade` is "none", "cancel_newest", "cancel_oldest", "cancel_both" or "decrement".
        Raises ControlError if no setting is given.
        """
        self._post_action(
            "configure-session",
            cancel_on_disconnect=cancel_on_disconnect,
            priority_updates=priority_updates,
            self_trade=self_trade,
        )

    def set_sequence(self, *, next_in: int | None = None, next_out: int | None = None) -> None:
        """Sets the MsgSeqNum that the exchange expects (`next_in`) or sends (`next_out`) next.

        The client is not told. Raises ControlError if neither is given.
        """
        self._post_action("set-sequence", next_in=next_in, next_out=next_out)

    def log_out(self, text: str | None = None) -> None:
        """Sends the client a Logout with this text, and closes the connection.

        Raises ControlError if the client is not logged on.
        """
        self._post_action("log-out", text=text)

    def send_test_request(self, id: str | None = None) -> None:
        """Sends the client a TestRequest with this TestReqID.

        Raises ControlError if the client is not logged on.
        """
        self._post_action("send-test-request", id=id)

    def send_resend_request(self, begin: int = 1, end: int = 0) -> None:
        """Asks the client to resend messages `begin` to `end`. An end of 0 means all.

        Raises ControlError if the client is not logged on.
        """
        self._post_action("send-resend-request", begin=begin, end=end)

    def drop_line(self) -> None:
        """Closes the connection without a Logout.

        Raises ControlError if the client is not logged on.
        """
        self._post_action("drop-line")

    def skip_sequence(self, count: int = 1) -> None:
        """Skips `count` outbound sequence numbers, so that the client sees a gap.

        Raises ControlError for an unknown session.
        """
        self._post_action("skip-sequence", count=count)

    def repeat_report(self, seq: int | None = None, *, poss_resend: bool = False) -> None:
        """Sends the report with MsgSeqNum `seq` again, or the latest report.

        It has its old number and PossDupFlag or, with `poss_resend`, a new number and PossResend.
        Raises ControlError if the client is not logged on, or there is no such report.
        """
        self._post_action("repeat-report", seq=seq, poss_resend=poss_resend)

    def garble(
        self,
        count: int = 1,
        msg_type: str | None = None,
        part: Literal["checksum", "length"] = "checksum",
    ) -> None:
        """Sends the next `count` messages with a wrong CheckSum or BodyLength, as `part` says.

        With `msg_type`, only messages of that MsgType count. Raises ControlError for an unknown
        session.
        """
        self._post_action("garble", count=count, msg_type=msg_type, part=part)

    def withhold(self, count: int = 1, msg_type: str | None = None) -> None:
        """Numbers and stores the next `count` outbound messages, but does not send them.

        With `msg_type`, only messages of that MsgType count. Raises ControlError for an unknown
        session.
        """
        self._post_action("withhold", count=count, msg_type=msg_type)

    def lose_inbound(self, count: int = 1, msg_type: str | None = None) -> None:
        """Discards the client's next `count` messages, so that the exchange sees a gap.

        With `msg_type`, only messages of that MsgType count. Raises ControlError for an unknown
        session.
        """
        self._post_action("lose-inbound", count=count, msg_type=msg_type)

    def hold_inbound(self, msg_type: str | None = None) -> None:
        """Holds the client's input, from its next message until the faults are cleared.

        With `msg_type`, the hold starts at the next message of that MsgType. Raises ControlError
        for an unknown session.
        """
        self._post_action("hold-inbound", msg_type=msg_type)

    def go_silent(self, duration: str | None = None) -> None:
        """Holds all output to the client for `duration`, or until the faults are cleared.

        `duration` is text, such as "250ms". Raises ControlError if the client is not logged on.
        """
        self._post_action("go-silent", duration=duration)

    def answer_late(self, delay: str, count: int | None = None) -> None:
        """Delays the next `count` outbound messages, or all of them, by `delay`.

        `delay` is text, such as "250ms". Raises ControlError if it is not a duration.
        """
        self._post_action("answer-late", delay=delay, count=count)

    def reject_next(self, count: int = 1, reason: int | None = None) -> None:
        """Rejects the next `count` new orders. A count of 0 takes that back.

        `reason` is a Pillar reason code. Raises ControlError for an unknown code.
        """
        self._post_action("reject-next", count=count, reason=reason)

    def cancel_order(self, cl_ord_id: str) -> None:
        """Cancels the session's open order with this ClOrdID, unsolicited.

        Raises ControlError if no open order has that ClOrdID.
        """
        self._api.post("/api/orders/cancel", session=self._comp_id, cl_ord_id=cl_ord_id)

    def cancel_orders(self) -> None:
        """Cancels all of the session's open orders, unsolicited.

        Raises ControlError if the session is unknown or enters no orders.
        """
        self._post_action("cancel-orders")

    def clear_faults(self) -> None:
        """Ends the session's faults and any lock-out, and releases what was held.

        Raises ControlError for an unknown session.
        """
        self._post_action("clear-faults")

    def _post_action(self, action: str, **body: object) -> None:
        self._api.post(f"/api/sessions/{{session}}/{action}", session=self._comp_id, **body)


class FeedControl:
    """Packet faults on one feed. `ControlClient.feed` returns it.

    An action returns None once it has taken effect. Every method raises ControlError if the API
    refuses it or does not answer, and names only its likeliest refusals.
    """

    def __init__(self, api: ApiClient, feed: str) -> None:
        self._api, self._feed = api, feed

    def drop(self, count: Count = 1, line: FeedLine | None = None, skip: int = 0) -> None:
        """Lets `skip` packets pass, and then loses `count` of them, or "all".

        They can still be retransmitted. `line` picks one of XDP's lines, and the default is both.
        Raises ControlError if the feed is unknown or switched off.
        """
        self._post_action("drop", count=count, line=line, skip=skip)

    def repeat(self, count: Count = 1, line: FeedLine | None = None, skip: int = 0) -> None:
        """Sends packets twice.

        It takes the same arguments as `drop`, and raises as `drop` does.
        """
        self._post_action("repeat", count=count, line=line, skip=skip)

    def reorder(self, count: Count = 1, line: FeedLine | None = None, skip: int = 0) -> None:
        """Sends each packet after the one that follows it.

        It takes the same arguments as `drop`, and raises as `drop` does.
        """
        self._post_action("reorder", count=count, line=line, skip=skip)

    def resend(self, first: int, last: int) -> None:
        """Retransmits the messages with the sequence numbers `first` to `last`.

        Raises ControlError if they are no longer stored, or the feed has no retransmission channel.
        """
        self._post_action("resend", first=first, last=last)

    def clear_faults(self) -> None:
        """Ends the feed's faults, and sends any packet that was held back.

        Raises ControlError if the feed is unknown or switched off.
        """
        self._api.post("/api/feeds/faults/clear", feed=self._feed)

    def _post_action(self, action: str, **body: object) -> None:
        self._api.post(f"/api/feeds/{{feed}}/{action}", feed=self._feed, **body)
