"""A replay assigns other OrderIDs and ExecIDs, so one that is quoted becomes a captured value."""

from contextlib import ExitStack

from bumpex.server.testing.scenarios.recording.events import RecordedAction, RecordedMessage
from bumpex.server.testing.scenarios.recording.temporary_storage import DiskBackedDict

ORDER_ID, EXEC_ID = 37, 17
ACTION_ID_TAGS = {"order_id": ORDER_ID, "exec_id": EXEC_ID}


class QuotedIds:
    """Counts each id's quotations beforehand. Those of a log belong to the session that got it."""

    def __init__(self, is_live: bool, cleanup: ExitStack) -> None:
        self._is_live = is_live
        self._counts = DiskBackedDict[int](cleanup)
        self.tags: set[int] = set()
        """Which of OrderID and ExecID are ever quoted."""

    def key(self, session: str, tag: int, value: str) -> str:
        return f"{'' if self._is_live else session} {tag}={value}"

    def count(self, key: str) -> int:
        return self._counts.get(key) or 0

    def count_in_message(self, message: RecordedMessage) -> None:
        tags = message.tags
        if message.inbound and ORDER_ID in tags:
            self._add(message.session, ORDER_ID, tags[ORDER_ID])
        elif 19 in tags and not self._is_live:  # A bust, which will be re-created.
            self._add(message.session, EXEC_ID, tags[19])

    def count_in_action(self, action: RecordedAction) -> None:
        for name, tag in ACTION_ID_TAGS.items():
            if action.values.get(name) is not None:
                self._add("", tag, str(action.values[name]))

    def _add(self, session: str, tag: int, value: str) -> None:
        key = self.key(session, tag, value)
        self._counts[key] = self.count(key) + 1
        self.tags.add(tag)


class IdVariables:
    """Names the captured ids. A name is used again after its id's last quotation."""

    def __init__(self, quoted: QuotedIds, cleanup: ExitStack) -> None:
        self._quoted = quoted
        self._variables = DiskBackedDict[tuple[int, int]](cleanup)
        """Each captured id's variable, and how many quotations of it are still to come."""
        self._free: list[int] = []
        self._count = 0

    def captures(self, report: RecordedMessage) -> dict[str, int]:
        """The `capture` of a report's expectation."""
        captures, tags = {}, report.tags
        for tag in sorted(self._quoted.tags & tags.keys()):
            key = self._quoted.key(report.session, tag, tags[tag])
            if (known := self._variables.get(key)) is None and (left := self._quoted.count(key)):
                self._count += not self._free
                number = self._free.pop() if self._free else self._count
                self._variables[key] = (number, left)
                captures[f"id_{number}"] = tag
            elif known and known[1] and (tag == EXEC_ID or tags.get(39) == "0"):
                captures[f"id_{known[0]}"] = tag  # An exchange may use its ids again each day.
        return captures

    def reference(self, session: str, tag: int, value: str) -> str | None:
        """The text that stands for an id, or None if no earlier report had it."""
        key = self._quoted.key(session, tag, value)
        number, left = self._variables.get(key) or (0, 0)
        if not left:
            return None
        self._variables[key] = (number, left - 1)
        if left == 1:
            self._free.append(number)
        return f"${{id_{number}}}"
