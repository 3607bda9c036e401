"""Tells whether this installation's order path was compiled by mypyc."""

from importlib.util import find_spec


def is_compiled() -> bool:
    spec = find_spec("bumpex.engine.engine")
    return spec is not None and not str(spec.origin).endswith(".py")
