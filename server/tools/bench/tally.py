"""Counts replies by searching their bytes, and stops a run in which anything is refused."""

END = b"\x0110="
END_BYTES = len(b"\x0110=000\x01")
REPORT = b"\x0135=8\x01"
LOGON = b"\x0135=A\x01"
ACCEPTED = b"\x01150=0\x01"
AMENDED = b"\x0141="
"""Only the answer to a cancel or a replace has an OrigClOrdID."""
FILLS = (b"\x01150=1\x01", b"\x01150=2\x01")


class Spoiled(Exception):
    """The run did not go as scripted, so its figures would mean nothing."""


class Tally:
    def __init__(self) -> None:
        self.logons = self.answers = self.fills = 0
        self._rest = b""

    def add(self, data: bytes) -> None:
        data = self._rest + data
        last = data.rfind(END, 0, max(0, len(data) - END_BYTES + len(END)))
        whole = 0 if last < 0 else last + END_BYTES
        data, self._rest = data[:whole], data[whole:]
        answers = data.count(ACCEPTED) + data.count(AMENDED)
        fills = data.count(FILLS[0]) + data.count(FILLS[1])
        if not answers + fills == data.count(REPORT) == data.count(END):
            self._look_closer(data)
        self.answers += answers
        self.fills += fills

    def _look_closer(self, data: bytes) -> None:
        for message in data.split(END)[:-1]:
            if LOGON in message:
                self.logons += 1
            elif REPORT not in message or not any(
                mark in message for mark in (ACCEPTED, AMENDED, *FILLS)
            ):
                text = message[message.find(b"8=FIX") :].replace(b"\x01", b"|")
                raise Spoiled(f"an unexpected reply: {text.decode(errors='replace')}")
