"""Reads the sessions of a firm's own QuickFIX, QuickFIX/J or QuickFIX/n initiator config.

The format looks like INI, but `configparser` cannot read it, because [SESSION] repeats.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bumpex.config.settings import MAX_SESSIONS
from bumpex.config.text_files import InputFileError, read_text

_SECTION = re.compile(r"\[\s*(\w+)\s*\]\s*(?:[#;].*)?")
_VARIABLE = re.compile(r"\$\{([^{}]+)\}")
_TLS_KEYS = ("SocketUseSSL", "SSLEnable")


class _Value(NamedTuple):
    text: str
    line: int


@dataclass(frozen=True)
class QuickFixSession:
    """One [SESSION], with the [DEFAULT] section's values beneath its own."""

    path: Path
    line: int
    values: dict[str, _Value]
    """By lower-case key."""

    @property
    def where(self) -> str:
        return f"{self.path}:{self.line}"

    @property
    def is_initiator(self) -> bool:
        return self.get("ConnectionType").lower() != "acceptor"

    @property
    def uses_tls(self) -> bool:
        # QuickFIX/n turns TLS on when it has a certificate, unless SSLEnable says otherwise.
        implied = bool(self.get("SSLCertificate")) and not self.get("SSLEnable")
        return implied or any(map(self.is_on, _TLS_KEYS))

    def is_on(self, key: str) -> bool:
        return self.get(key).upper() == "Y"

    def get(self, key: str) -> str:
        """The value, or "" without one. QuickFIX/J's ${NAME} is read from the environment."""
        if (value := self.values.get(key.lower())) is None:
            return ""

        def expand(match: re.Match[str]) -> str:
            if match[1] not in os.environ:
                raise self.error(key, f"set the environment variable {match[1]} to its value")
            return os.environ[match[1]]

        # No key that is read here can hold a space, so what follows one is a comment.
        return re.split(r"\s[#;]", _VARIABLE.sub(expand, value.text))[0].strip()

    def require(self, key: str) -> str:
        if not (text := self.get(key)):
            raise InputFileError(f"{self.where}: this [SESSION] has no {key}; add one")
        return text

    def comp_id(self, key: str) -> str:
        if not re.fullmatch(r"[!-~]{1,32}", text := self.require(key)):
            raise self.error(key, f"{text!r} is not 1 to 32 ASCII characters with no space")
        return text

    def port(self, key: str = "SocketConnectPort") -> int | None:
        if not (text := self.get(key)):
            return None
        if not re.fullmatch(r"[0-9]{1,5}", text) or not 0 < int(text) <= 65535:
            raise self.error(key, f"{text!r} is not a port from 1 to 65535")
        return int(text)

    def error(self, key: str, message: str) -> InputFileError:
        return InputFileError(f"{self.path}:{self.values[key.lower()].line}: {key}: {message}")


def read_quickfix_config(path: Path) -> list[QuickFixSession]:
    """Returns every session in the file, acceptors included. There is at least one."""
    defaults: dict[str, _Value] = {}
    sessions: list[tuple[int, dict[str, _Value]]] = []
    section: dict[str, _Value] = {}  # QuickFIX passes over text outside its two kinds of section.
    for number, written in enumerate(read_text(path).split("\n"), 1):
        line = written.strip()
        if header := _SECTION.fullmatch(line):
            section = defaults if header[1].upper() == "DEFAULT" else {}
            if header[1].upper() == "SESSION":
                sessions.append((number, section))
            if len(sessions) > MAX_SESSIONS:
                raise InputFileError(f"{path}:{number}: more than {MAX_SESSIONS:,} sessions")
        elif "=" in line and line[0] not in "#;":
            key, _, text = line.partition("=")
            section[key.strip().lower()] = _Value(text.strip(), number)
    if not sessions:
        raise InputFileError(
            f"{path}: has no [SESSION] section; give a QuickFIX, QuickFIX/J or QuickFIX/n config,"
            " or name the session with --comp-id and --exchange-comp-id"
        )
    return [QuickFixSession(path, number, defaults | own) for number, own in sessions]
