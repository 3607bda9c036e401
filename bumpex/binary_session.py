"""The stream layer with an inbox and an outbox, for a caller that polls it."""

from collections import deque

from bumpex.binary_codec import BinaryFields, BinaryMessage, decode
from bumpex.binary_layouts import GT, REF, describe_status, stream_type
from bumpex.binary_streams import StreamSession
from bumpex.binary_translator import BinaryTranslator, TranslatedMessage
from bumpex.session import FixError


class BinaryClientSession(StreamSession):
    """Leaves bytes to write in `outbox`, and GT's messages and any refusals in `inbox`.

    `receive` raises FixError if the gateway ends the session or sends what cannot be read, and
    `tick` raises it if the gateway has fallen silent.
    """

    def __init__(self, next_in: int | None) -> None:
        super().__init__(self, next_in)
        self.outbox = bytearray()
        self.inbox: deque[TranslatedMessage] = deque()
        self.translator = BinaryTranslator()

    def send(self, name: str, fields: BinaryFields, now_ns: int) -> bytes:
        frame = super().send(name, fields, now_ns)
        self.translator.translate(decode(frame))
        return frame

    def receive(self, data: bytes, now_ns: int) -> None:
        try:
            super().receive(data, now_ns)
        except ValueError as error:
            raise FixError(f"the exchange does not speak the binary protocol: {error}") from None

    def on_outbound(self, data: bytes) -> None:
        self.outbox += data

    def on_inbound(self, message: BinaryMessage) -> None:
        stream, status = stream_type(message.stream_id), message.get("Status")
        if status and message.name != "CloseResponse":
            what = "ended the session" if self.logged_on else "refused the login"
            what = what if message.name == "LoginResponse" else "would not open a stream"
            raise FixError(f"the exchange {what}: {describe_status(status)}")
        if stream == GT or status:
            self.inbox.append(self.translator.translate(message))
        elif stream == REF:
            self.translator.translate(message)

    def on_duplicate(self, message: BinaryMessage) -> None:
        """A message that has been read once is no news."""

    def on_ready(self) -> None:
        """The client waits for `logged_on`."""

    def on_timeout(self) -> None:
        raise FixError("the exchange has stopped advertising its streams")
