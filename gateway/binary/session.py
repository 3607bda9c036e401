"""A binary session: its three streams, which outlive a connection.

TG's next number is `next_in`, and GT is `store` with `next_out`, so the journal keeps them as it
keeps a FIX session's. The streams are empty until the day's first Login, which keeps the reference
data of a gateway that nobody uses off the start of the day.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Final

from msgspec.structs import replace

from bumpex.gateway.binary import layouts, reference_data
from bumpex.gateway.binary.codes import SELF_TRADE_TYPES, ConfigurationStatus, StreamType
from bumpex.gateway.binary.faults import BinaryFaultTrigger
from bumpex.gateway.binary.records import StreamsRecord
from bumpex.gateway.binary.settings import BinaryVenue
from bumpex.gateway.session.faults import FaultTrigger
from bumpex.gateway.session.message_store import FixMessageStore, SentMessage
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import (
    RealTimeClock,
    SessionDaySettings,
    SessionLimits,
    SessionSpec,
)
from bumpex.gateway.wire.timestamps import NS_PER_S

_SESS_NUMS: Final = 1 << 24
_ENV_ID: Final = 1
_CUSTOMER: Final = 1
_ACTIVE: Final = 1
_EVERY_SYMBOL: Final = 1
_MAX_U16: Final = 0xFFFF
_MAX_ORDER_QTY: Final = 999_999_999
_SELF_TRADE_NUMBERS: Final = {code: number for number, code in SELF_TRADE_TYPES.items()}
_NO_STREAMS: Final = StreamsRecord()


class StreamSubscriber:
    """Is told of each message that is added to GT or REF."""

    def on_appended(self, stream: StreamType, seq: int, frame: bytes) -> None:
        """The base class stands for a session that nobody is logged in to."""


class BinarySession(FixSession):
    def __init__(
        self,
        spec: SessionSpec,
        acceptor_comp_id: str,
        stores: tuple[FixMessageStore, FixMessageStore],
        clock: RealTimeClock,
        limits: SessionLimits,
        dirty_sessions: set[FixSession],
        venue: BinaryVenue,
        user_id: int,
        is_market_maker: bool,
    ) -> None:
        """`stores` are GT's and REF's."""
        super().__init__(spec, acceptor_comp_id, stores[0], clock, limits, dirty_sessions)
        self.ref_store = stores[1]
        self.venue = venue
        self.username = spec.comp_id.encode()
        self.subscriber = StreamSubscriber()
        self._rules = limits.pillar
        self._last_report = (0, 0)
        """The ExecID and GT number of the latest report."""
        self._user_id = user_id
        self._is_market_maker = is_market_maker

    @property
    def record(self) -> StreamsRecord:
        return self.venue.records.get(self.comp_id, _NO_STREAMS)

    def stream_id(self, stream: StreamType) -> int:
        """SubID repeats StreamType, since clients differ on which of the two bytes is the type."""
        record = self.record
        user = stream << 24 | record.user_id << 8 | stream
        return user << 32 | _ENV_ID << 24 | record.sess_num

    def next_seq(self, stream: StreamType) -> int:
        if stream is StreamType.REF:
            return self.record.next_ref_seq
        return self.next_out if stream is StreamType.GT else self.next_in

    def read(self, stream: StreamType, first_seq: int, last_seq: int) -> Iterator[bytes]:
        store = self.store if stream is StreamType.GT else self.ref_store
        for message in store.read(first_seq, last_seq):
            yield message[3]

    def append(self, payload: bytes, exec_id: int = 0) -> None:
        """Adds a message to GT. It is stored with its ExecID, by which a bust finds a fill."""
        if self.next_out == 1:
            self.update_reference_data()
        self._last_report = exec_id, self.next_out
        self._append(StreamType.GT, self.next_out, payload, b"%d" % exec_id if exec_id else b"")

    def find_seq(self, exec_id: int) -> int:
        """The GT number of the report with this ExecID, or 0 if GT does not hold it."""
        if exec_id == self._last_report[0]:
            return self._last_report[1]
        numbers = range(1, self.next_out)
        index = bisect_left(numbers, exec_id, key=lambda seq: self._next_report(seq)[0])
        found_id, seq = self._next_report(index + 1)
        return seq if found_id == exec_id else 0

    def update_reference_data(self) -> None:
        """Appends what the streams lack: everything on a new day, or else what has been added."""
        is_new, before, venue = self.next_out == 1, self.record, self.venue
        if is_new:
            # The time keeps ids apart from those of an earlier run that left no journal.
            now = self.clock.wall_ns() // NS_PER_S % _SESS_NUMS
            sess_num = max(now, before.sess_num + 1, venue.last_sess_num + 1) % _SESS_NUMS
            before = StreamsRecord(sess_num, self._user_id)
        time_ns, count = venue.time_ns(), before.symbol_count
        listed = [market.security for market in venue.engine.markets.values()]
        messages = [
            reference_data.symbol_message(time_ns, symbol_id, each, venue.is_2017)
            for symbol_id, each in enumerate(listed[count:], count + 1)
        ]
        messages += reference_data.mpv_messages(time_ns, listed[count:], listed[:count])
        for mpid in self.spec.mpids:
            if mpid not in before.mpids:
                messages.append(reference_data.mpid_message(time_ns, mpid, self.username))
        if self._is_market_maker and not before.has_mmid:
            messages.append(reference_data.mmid_message(time_ns, self.username))
        venue.records[self.comp_id] = replace(
            before, symbol_count=len(listed), mpids=self.spec.mpids, has_mmid=self._is_market_maker
        )
        self._append_to_both(messages)
        if is_new:
            self.acknowledge_settings(ConfigurationStatus.UNSOLICITED)

    def set_throttle_preference(self, rejects: bool) -> None:
        self.venue.records[self.comp_id] = replace(self.record, rejects_when_throttled=rejects)

    def configure(self, day_settings: SessionDaySettings, status: ConfigurationStatus) -> None:
        super().set_day_settings(day_settings)
        self.acknowledge_settings(status)

    def acknowledge_settings(self, status: ConfigurationStatus) -> None:
        day, venue = self.day_settings, self.venue
        message = layouts.CONFIGURATION_ACK.pack(
            venue.time_ns(),
            _CUSTOMER,
            _ACTIVE,
            self.username,
            venue.mic,
            day.cancel_on_disconnect,
            self.record.rejects_when_throttled,
            self._rules.throttle_window_ms,
            min(self._rules.throttle_messages, _MAX_U16),
            _EVERY_SYMBOL,
            min(venue.engine.state.rules.max_order_qty, _MAX_ORDER_QTY),
            _SELF_TRADE_NUMBERS[day.self_trade],
            day.priority_updates,
            status,
        )
        self._append_to_both([message])

    def set_day_settings(self, day_settings: SessionDaySettings) -> None:
        if self.next_out > 1 and day_settings != self.day_settings:
            self.configure(day_settings, ConfigurationStatus.UNSOLICITED)
        else:
            super().set_day_settings(day_settings)

    def encode_poss_dup(self, message: SentMessage) -> bytes:
        """A repeat has the same bytes, since only its Seq shows that it is one."""
        return message[3]

    def fault_trigger(self, count: int, msg_type: bytes | None) -> FaultTrigger:
        return BinaryFaultTrigger(count, msg_type)

    def detach(self, reason: str) -> None:
        super().detach(reason)
        self.subscriber = StreamSubscriber()

    def start_day(self) -> None:
        if self.spec.daily_reset and not self.is_logged_on:
            self.reset()  # This comes first, so that the old streams get no word of the defaults.
        super().start_day()

    def reset(self) -> None:
        super().reset()
        self.ref_store.clear()

    def _append_to_both(self, payloads: list[bytes]) -> None:
        for payload in payloads:
            self._append(StreamType.GT, self.next_out, payload, b"")
        first_seq = self.record.next_ref_seq
        next_seq = first_seq + len(payloads)
        self.venue.records[self.comp_id] = replace(self.record, next_ref_seq=next_seq)
        for seq, payload in enumerate(payloads, first_seq):
            self._append(StreamType.REF, seq, payload, b"")

    def _append(self, stream: StreamType, seq: int, payload: bytes, exec_id: bytes) -> None:
        """The whole SeqMsg is stored, so that a replay has the same bytes."""
        wall_ns = self.clock.wall_ns()
        frame = layouts.SEQ_MSG.pack(self.stream_id(stream), seq, wall_ns, tail=payload)
        if stream is StreamType.GT:
            self.next_out, self.delivery_status = seq + 1, "stored"
            self._dirty_sessions.add(self)
        store = self.store if stream is StreamType.GT else self.ref_store
        store.add((seq, b"8" if exec_id else b"", exec_id, frame))
        self.subscriber.on_appended(stream, seq, frame)

    def _next_report(self, first_seq: int) -> tuple[int, int]:
        """The ExecID and number of the first report from `first_seq` on. ExecIDs only rise."""
        for seq, _, exec_id, _ in self.store.read(first_seq, self.next_out - 1):
            if exec_id:
                return int(exec_id), seq
        return 1 << 62, 0
