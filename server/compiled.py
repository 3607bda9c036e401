"""Whether this install's order path is compiled."""

from importlib.util import find_spec


def is_compiled() -> bool:
    spec = find_spec("bumpex.engine.engine")
    return spec is not None and not str(spec.origin).endswith(".py")
