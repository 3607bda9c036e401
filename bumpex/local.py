"""Runs an exchange in a child process, on free ports."""

import datetime as dt
import json
import os
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal, Self, overload

from bumpex import process
from bumpex.binary_client import BinaryClient
from bumpex.client import FixClient
from bumpex.control import ControlClient
from bumpex.dialects import default_mpid
from bumpex.feed import Feed
from bumpex.feed_recorder import LOOPBACK, FeedRecorder
from bumpex.process import StartError

START_TIMEOUT_S = 60
SHIPPED_PASSWORD = "bumpex"
MAX_LOG_BYTES = 1 << 20
FILE_KEYS = ("symbols", "data_dir")


class LocalExchange:
    """An exchange in a child process. It is ready when made, and ends at `close` or after `with`.

    `config` is the path of a config file, and `args` go to `bumpex serve`. `timeout` is how many
    seconds its clients and feed readers wait. Each other keyword is a config key, such as
    `profile="nasdaq"` or `empty=True`, and overrides the file. Raises StartError if it fails to
    start.

    `host`, `fix_port`, `binary_port`, `comp_id` and `http_url` say where it listens. `control` is a
    ControlClient.
    """

    def __init__(
        self,
        config: str | os.PathLike[str] | None = None,
        *,
        args: Sequence[str] = (),
        timeout: float = 10.0,
        **settings: object,
    ) -> None:
        self._timeout = timeout
        self._feeds: dict[str, Feed] = {}
        self._last_log: str | None = None
        self._log_from = 0
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bumpex-")))
            self._recorder = FeedRecorder(self._folder)
            stack.callback(self._recorder.close)
            own = self._write_config(config, settings)
            free = [f"--host={LOOPBACK}", "--fix-port=0", "--http-port=0"]
            arguments = ["serve", f"--config={own}", f"--ready-file={self._folder}/ready.json"]
            with (self._folder / "log").open("ab") as log:
                self._process = process.start([*arguments, *free, *args], log, log)
            stack.callback(self._stop)
            self.ready = self._wait_until_ready(f"{own}: ")
            """The contents of the exchange's ready file."""
            self.host: str = self.ready["host"]
            self.fix_port: int = self.ready["fix_port"]
            self.binary_port: int | None = self.ready["binary_port"]
            """None where the venue has no binary gateway."""
            self.comp_id: str = self.ready["comp_id"]
            self.http_url: str = self.ready["http_url"]
            self.feed_groups = self._recorder.groups
            """The multicast group and port to join on 127.0.0.1, by line, such as xdp_a."""
            self.control = stack.enter_context(ControlClient(self.http_url))
            self._clients_and_feeds = stack.enter_context(ExitStack())
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def pid(self) -> int:
        """The id of the exchange's process."""
        return self._process.pid

    @property
    def exit_code(self) -> int | None:
        """The exit code of the exchange's process, or None while it runs."""
        return self._process.poll()

    @overload
    def client(self, comp_id: Literal["BINARY1", "BINARY2"], **options: Any) -> BinaryClient: ...

    @overload
    def client(self, comp_id: str = "BROKER1", **options: Any) -> FixClient: ...

    def client(self, comp_id: str = "BROKER1", **options: Any) -> FixClient | BinaryClient:
        """Returns a client that is logged on as `comp_id`, in that session's dialect.

        It is a BinaryClient for a binary session, and otherwise a FixClient.
        `options` are its keywords, apart from `host` and `port`. Raises FixError if the
        logon is refused, and ControlError if the exchange does not answer.
        """
        defaults: dict[str, Any] = {"target": self.comp_id, "timeout": self._timeout}
        for session in self.control.sessions():
            if session.comp_id == comp_id and session.dialect == "binary":
                return self.binary_client(comp_id, **options)
            if session.comp_id == comp_id and session.dialect == "pillar":
                mpid = default_mpid(comp_id, session.mpids)
                defaults |= {"dialect": "pillar", "password": SHIPPED_PASSWORD, "mpid": mpid}
        client = FixClient(comp_id, host=self.host, port=self.fix_port, **defaults | options)
        self._clients_and_feeds.callback(client.disconnect)
        return client

    def binary_client(self, username: str = "BINARY1", **options: Any) -> BinaryClient:
        """Returns a BinaryClient that is logged in as `username`.

        `options` are its keywords, apart from `host` and `port`. Raises FixError if the login is
        refused, and ValueError if the exchange has no binary gateway.
        """
        if self.binary_port is None:
            raise ValueError("this exchange has no binary gateway; only NYSE American has one")
        defaults: dict[str, Any] = {"password": SHIPPED_PASSWORD, "timeout": self._timeout}
        client = BinaryClient(username, host=self.host, port=self.binary_port, **defaults | options)
        self._clients_and_feeds.callback(client.disconnect)
        return client

    def feed(self, name: Literal["xdp", "bbo", "trades", "cqs", "cts", "itch"] = "xdp") -> Feed:
        """Returns the feed's one reader, which starts at the feed's first message.

        Raises ValueError for an unknown feed.
        """
        paths = self._recorder.paths
        if name not in paths:
            raise ValueError(f"feed {name!r} is not one of {', '.join(paths)}")
        if name not in self._feeds:
            self._feeds[name] = Feed(name, paths[name], self._timeout)
            self._clients_and_feeds.callback(self._feeds[name].close)
        return self._feeds[name]

    def log(self) -> str:
        """Returns the last mebibyte of the exchange's log, even after `close`."""
        if self._last_log is not None:
            return self._last_log
        with (self._folder / "log").open("rb") as file:
            file.seek(max(self._log_from, file.seek(0, os.SEEK_END) - MAX_LOG_BYTES))
            return file.read().decode(errors="replace")

    def reset(self) -> None:
        """Disconnects its clients, closes its feed readers, and starts the market afresh.

        The feeds and the log start afresh too. Raises ControlError if the exchange does not answer.
        """
        self._clients_and_feeds.close()
        self._feeds.clear()
        # The exchange is silenced first, so that no old packet gets into the new recordings.
        self.control.reset()
        self.control.set_clock(speed=0)
        self.control.stop_traders()
        self._recorder.clear()
        self._log_from = (self._folder / "log").stat().st_size
        self.control.reset()

    def close(self) -> None:
        """Disconnects its clients, stops the process and deletes its files."""
        self._stack.close()

    def _stop(self) -> None:
        process.stop(self._process)
        self._last_log = self.log()

    def _write_config(self, config: str | os.PathLike[str] | None, given: dict[str, Any]) -> Path:
        feeds = {**self._recorder.destinations(), "request_port": 0, **given.get("feeds", {})}
        # The key, unlike --binary-port, adds no sessions to those of the config.
        settings = {**given, "feeds": feeds, "binary_port": 0}
        if config is not None:
            settings["extends"] = Path(config).absolute()
        for key in FILE_KEYS:
            if isinstance(settings.get(key), str | os.PathLike):
                settings[key] = Path(settings[key]).absolute()
        path = self._folder / "bumpex.toml"
        path.write_text("\n".join(_toml_pairs(settings)), "utf-8")
        return path

    def _wait_until_ready(self, own_prefix: str) -> dict[str, Any]:
        path, deadline = self._folder / "ready.json", time.monotonic() + START_TIMEOUT_S
        while not path.exists():
            if self.exit_code is not None or time.monotonic() > deadline:
                # Notes on the files that it loaded may come before the error.
                log = "\n" + self.log().replace(own_prefix, "")
                output = log.split("\nError: ", 1)[-1].strip()
                raise StartError(f"the exchange did not start: {output or 'it said nothing'}")
            time.sleep(0.005)
        return dict(json.loads(path.read_bytes()))


def _toml_pairs(table: Mapping[str, object]) -> list[str]:
    return [f"{_toml(key)} = {_toml(value)}" for key, value in table.items() if value is not None]


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(_toml_pairs(value))}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dt.date | dt.time):
        value = value.isoformat()
    return json.dumps(value if isinstance(value, int | float) else str(value), ensure_ascii=False)
