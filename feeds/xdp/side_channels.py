"""XDP's side channels: retransmissions, refreshes, symbol mappings and stock summaries.

Each response is generated a packet at a time, so that the caller can pace a long one.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, repeat

from bumpex.feeds.cta.trade_stats import TradeStats, price_of
from bumpex.feeds.layout import MAX_U32, SECOND_NS
from bumpex.feeds.packet_history import PacketHistory
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.base_publisher import XdpBasePublisher
from bumpex.feeds.xdp.channel import MAX_PAYLOAD_BYTES, pack_packet
from bumpex.feeds.xdp.layouts import PACKET_HEADER, DeliveryFlag
from bumpex.feeds.xdp.symbol import XdpSymbol

_MAX_REFRESH_PACKETS = 0xFFFF
_ORDERS_PER_PACKET = (
    MAX_PAYLOAD_BYTES - layouts.SHORT_REFRESH_HEADER.size
) // layouts.ADD_REFRESH.size


class XdpSideChannels:
    """Builds one feed's side channels' packets. `now` gives a new packet's send time."""

    def __init__(
        self, publisher: XdpBasePublisher, history: PacketHistory, now: Callable[[], int]
    ) -> None:
        self._publisher = publisher
        self._history = history
        self._now = now
        self.start_day()

    def start_day(self) -> None:
        self._next_seqs = {"refresh": 1, "summary": 1, "retransmission": 1}

    def heartbeat(self, channel: str) -> bytes:
        """Retransmissions keep their original numbers, so that channel's heartbeat always has 1."""
        return self._next_packet(channel, DeliveryFlag.HEARTBEAT, ())

    def has_symbol_index(self, index: int) -> bool:
        return not index or index in self._publisher.symbols_by_index

    def retransmit(self, first: int, last: int) -> Iterator[bytes]:
        """Yields messages `first` to `last`, reporting any that are not stored as unavailable."""
        if first > last:
            yield self._pack_unavailable(first, last)
            return
        if first < (oldest := self._history.oldest_seq):
            yield self._pack_unavailable(first, min(last, oldest - 1))
            first = oldest
        seq = first
        for messages, is_last in _batch_by_packet(self._stored_messages(first, last)):
            whole = is_last and seq == first
            flag = DeliveryFlag.RETRANSMISSION if whole else DeliveryFlag.RETRANSMISSION_PART
            yield pack_packet(flag, seq, self._now(), messages)
            seq += len(messages)
        if seq <= last:
            yield self._pack_unavailable(seq, last)

    def mappings(self, index: int) -> Iterator[bytes]:
        """Yields Symbol Index Mappings. An index of 0 means every symbol, as in a refresh."""
        flag = DeliveryFlag.REFRESH_START
        mappings = map(self._publisher.pack_mapping, self._select_symbols(index))
        for messages, is_last in _batch_by_packet(mappings):
            flag = DeliveryFlag.REFRESH if index else DeliveryFlag.REFRESH_END if is_last else flag
            yield self._next_packet("refresh", flag, messages)
            flag = DeliveryFlag.REFRESH_MIDDLE

    def refresh(self, index: int) -> Iterator[bytes]:
        symbols = self._select_symbols(index)
        for symbol in symbols:
            if index:
                flag = None
            elif symbol is symbols[-1]:
                flag = DeliveryFlag.REFRESH_END
            else:
                flag = (
                    DeliveryFlag.REFRESH_START
                    if symbol is symbols[0]
                    else DeliveryFlag.REFRESH_MIDDLE
                )
            yield from self._refresh_symbol(symbol, flag)

    def summaries(
        self, stats: Callable[[str], tuple[TradeStats, int]], *, traded_only: bool = False
    ) -> Iterator[bytes]:
        figures = ((each, *stats(each.security.symbol)) for each in self._select_symbols(0))
        summaries = (
            self._pack_summary(symbol, day, close)
            for symbol, day, close in figures
            if day.volume or not traded_only
        )
        for messages, _ in _batch_by_packet(summaries):
            yield self._next_packet("summary", DeliveryFlag.ORIGINAL, messages)

    def _refresh_symbol(self, symbol: XdpSymbol, flag: DeliveryFlag | None) -> Iterator[bytes]:
        """Yields one symbol's refresh, from a copy of its book so that trading can go on.

        A shallow copy is enough, because the orders are immutable.
        """
        ids, orders = list(symbol.orders), list(symbol.orders.values())
        seq, time_ns = symbol.seq, self._now()
        state = (
            self._publisher.pack_mapping(symbol),
            symbol.latest_imbalance,
            symbol.latest_status,
            symbol.latest_quote,
        )
        state_messages = [message for message in state if message]
        free_bytes = MAX_PAYLOAD_BYTES - layouts.REFRESH_HEADER.size - sum(map(len, state_messages))
        orders_in_first = free_bytes // layouts.ADD_REFRESH.size
        parts = min(
            1 - min(0, orders_in_first - len(orders)) // _ORDERS_PER_PACKET, _MAX_REFRESH_PACKETS
        )
        flag = flag or (DeliveryFlag.REFRESH if parts == 1 else DeliveryFlag.REFRESH_MIDDLE)
        header = layouts.REFRESH_HEADER.pack(
            CurrentRefreshPkt=1,
            TotalRefreshPkts=parts,
            LastSeqNum=self._publisher.last_seq,
            LastSymbolSeqNum=seq,
        )
        adds = symbol.pack_refreshes(zip(ids, orders, strict=True), repeat(seq), time_ns)
        yield self._next_packet(
            "refresh", flag, [header, *state_messages, *islice(adds, orders_in_first)]
        )
        for part in range(2, parts + 1):
            header = layouts.SHORT_REFRESH_HEADER.pack(
                CurrentRefreshPkt=part, TotalRefreshPkts=parts
            )
            yield self._next_packet("refresh", flag, [header, *islice(adds, _ORDERS_PER_PACKET)])

    def _select_symbols(self, index: int) -> list[XdpSymbol]:
        by_index = self._publisher.symbols_by_index
        return [by_index[index]] if index else list(by_index.values())

    def _stored_messages(self, first: int, last: int) -> Iterator[bytes]:
        for packet in self._history.between(first, last):
            seq, at = self._history.seq_of(packet), PACKET_HEADER.size
            while at < len(packet) and seq <= last:
                end = at + int.from_bytes(packet[at : at + 2], "little")
                if seq >= first:
                    yield packet[at:end]
                seq, at = seq + 1, end

    def _pack_unavailable(self, first: int, last: int) -> bytes:
        product, channel = self._publisher.product_and_channel
        message = layouts.UNAVAILABLE.pack(
            BeginSeqNum=first, EndSeqNum=last, ProductID=product, ChannelID=channel
        )
        return pack_packet(DeliveryFlag.UNAVAILABLE, first, self._now(), [message])

    def _pack_summary(self, symbol: XdpSymbol, stats: TradeStats, close: int) -> bytes:
        second, nanos = divmod(self._now(), SECOND_NS)
        return layouts.SUMMARY.pack(
            SourceTime=second,
            SourceTimeNS=nanos,
            SymbolIndex=symbol.index,
            HighPrice=symbol.capped_price(price_of(stats.high)),
            LowPrice=symbol.capped_price(price_of(stats.low)),
            Open=symbol.capped_price(price_of(stats.open)),
            Close=symbol.capped_price(close),
            TotalVolume=min(stats.volume, MAX_U32),
        )

    def _next_packet(self, channel: str, flag: DeliveryFlag, messages: Sequence[bytes]) -> bytes:
        seq = self._next_seqs[channel]
        self._next_seqs[channel] += len(messages)
        return pack_packet(flag, seq, self._now(), messages)


def _batch_by_packet(messages: Iterable[bytes]) -> Iterator[tuple[list[bytes], bool]]:
    """Yields as many messages as fit in each packet, and whether that packet is the last."""
    batch: list[bytes] = []
    size = 0
    for message in chain(messages, [b""]):
        if batch and (not message or size + len(message) > MAX_PAYLOAD_BYTES):
            yield batch, not message
            batch, size = [], 0
        batch.append(message)
        size += len(message)
