"""Counts replies by searching their bytes, and stops a run in which anything is refused."""

TRAILER = b"\x0110="
TRAILER_BYTES = len(b"\x0110=000\x01")
EXECUTION_REPORT = b"\x0135=8\x01"
LOGON = b"\x0135=A\x01"
ACCEPTED = b"\x01150=0\x01"
ORIG_CL_ORD_ID = b"\x0141="
"""Only the answer to a cancel or a replace has an OrigClOrdID."""
FILLS = (b"\x01150=1\x01", b"\x01150=2\x01")


class RunInvalid(Exception):
    """The run did not go as scripted, so its figures would mean nothing."""


class ReplyCounter:
    def __init__(self) -> None:
        self.logons = self.acks = self.fills = 0
        self._partial = b""

    def add(self, data: bytes) -> None:
        data = self._partial + data
        last = data.rfind(TRAILER, 0, max(0, len(data) - TRAILER_BYTES + len(TRAILER)))
        complete_bytes = 0 if last < 0 else last + TRAILER_BYTES
        data, self._partial = data[:complete_bytes], data[complete_bytes:]
        acks = data.count(ACCEPTED) + data.count(ORIG_CL_ORD_ID)
        fills = data.count(FILLS[0]) + data.count(FILLS[1])
        if not acks + fills == data.count(EXECUTION_REPORT) == data.count(TRAILER):
            self._check_each_message(data)
        self.acks += acks
        self.fills += fills

    def _check_each_message(self, data: bytes) -> None:
        for message in data.split(TRAILER)[:-1]:
            if LOGON in message:
                self.logons += 1
            elif EXECUTION_REPORT not in message or not any(
                mark in message for mark in (ACCEPTED, ORIG_CL_ORD_ID, *FILLS)
            ):
                text = message[message.find(b"8=FIX") :].replace(b"\x01", b"|")
                raise RunInvalid(f"an unexpected reply: {text.decode(errors='replace')}")
