"""Stores messages while they are in the delay, so that a restart strands no routed shares."""

from typing import Any, NamedTuple

from bumpex.server.core.delay_line import DelayLine, DelayPath
from bumpex.server.core.persistent_callbacks import Callback, CallbackRegistry, PersistentCallback
from bumpex.server.core.state_store import StateStore


class _InFlightMessage(NamedTuple):
    path: DelayPath | None
    late_ns: int
    callback: PersistentCallback


class InFlightMessages:
    """After a restart, each message starts its leg again, in the order in which they were sent."""

    def __init__(
        self, state_store: StateStore, callbacks: CallbackRegistry, delay: DelayLine
    ) -> None:
        self._delay = delay
        self._callbacks = callbacks
        self._paths = {path: delay.monitor_for(path) for path in DelayPath}
        self._is_durable = state_store.is_durable
        self._messages = state_store.custom_table("transit", self._dump, self._load)
        self._last_message_id = 0
        state_store.on_resume(self._resend_all)

    def send(self, path: DelayPath | None, func: Callback, *args: Any, late_ns: int = 0) -> None:
        """Calls `func`, a persistent callback, after `late_ns` and then the path's delay.

        A path of None is the network to an Away Market. It starts where the delay to that market
        ends, so only a callback of that path may use it.
        """
        delay = self._delay
        from_ns = delay.send_queue.released_due_ns if path is None else delay.timeline.ready_ns()
        if not self._is_durable:
            self._enqueue(path, from_ns + late_ns, func, *args)
            return
        self._last_message_id += 1
        self._messages[self._last_message_id] = _InFlightMessage(
            path, late_ns, PersistentCallback(func, args)
        )
        self._enqueue(path, from_ns + late_ns, self._deliver, self._last_message_id)

    def _enqueue(self, path: DelayPath | None, from_ns: int, func: Callback, *args: Any) -> None:
        delay = self._delay
        queue = delay.send_queue if path is DelayPath.TO_AWAY_MARKET else delay.work_queue
        monitor = delay.away_network if path is None else self._paths[path]
        queue.enqueue(monitor, from_ns, func, *args)

    def _deliver(self, message_id: int) -> None:
        func, args = self._messages[message_id].callback
        del self._messages[message_id]
        func(*args)

    def _resend_all(self) -> None:
        for message_id, message in self._messages.items():
            self._last_message_id = message_id
            from_ns = self._delay.timeline.ready_ns() + message.late_ns
            self._enqueue(message.path, from_ns, self._deliver, message_id)

    def _dump(self, message: _InFlightMessage) -> object:
        return message.path, message.late_ns, self._callbacks.dump(message.callback)

    def _load(self, stored: Any) -> _InFlightMessage:
        path, late_ns, callback = stored
        return _InFlightMessage(path and DelayPath(path), late_ns, self._callbacks.load(callback))
