"""Writes a value as one line of YAML. PyYAML's emitter would take most of a recording's time."""

import re

_PLAIN = re.compile(r"(?:[A-Za-z]|[0-9]+=|[0-9]+m?s$)[A-Za-z0-9_|=.+/-]*").fullmatch
_KEYWORDS = frozenset({"null", "true", "false", "yes", "no", "on", "off", "y", "n"})
_NEEDS_ESCAPE = re.compile(r"[^ !#-\[\]-~]")


def to_flow_yaml(value: object) -> str:
    if isinstance(value, str):
        if _PLAIN(value) and value.lower() not in _KEYWORDS:
            return value
        return f'"{_NEEDS_ESCAPE.sub(_escape, value)}"'
    if isinstance(value, dict):
        items = [f"{to_flow_yaml(key)}: {to_flow_yaml(each)}" for key, each in value.items()]
        return f"{{{', '.join(items)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(to_flow_yaml, value))}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return str(value) if isinstance(value, int) else to_flow_yaml(str(value))


def _escape(character: re.Match[str]) -> str:
    code = ord(character[0])
    if character[0] in '"\\':
        return "\\" + character[0]
    if 0xD800 <= code <= 0xDFFF:
        # YAML has no byte that is not UTF-8. A received message spells one out in the same way.
        return f"\\\\x{code & 0xFF:02x}"
    return f"\\x{code:02X}" if code < 0x100 else f"\\U{code:08X}"
