"""Puts a report in its file, having made sure before the run that it can."""

from pathlib import Path

from bumpex.config.text_files import InputFileError

_INPUT_SUFFIXES = (".yaml", ".yml", ".toml")


def check_writable(option: str, path: Path) -> None:
    """Makes the file's folder if need be, and leaves what the file holds. Raises BadFile."""
    if path.suffix.lower() in _INPUT_SUFFIXES:
        raise InputFileError(
            f"{option}: {path} looks like a scenario or a config, and would be overwritten"
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.touch()
            path.unlink()
        elif path.is_file() or path.is_dir():
            path.open("ab").close()
    except OSError as error:
        raise InputFileError(f"{option}: cannot write {path}: {error.strerror}") from None


def write_output(option: str, path: Path, text: str) -> None:
    try:
        path.write_bytes(text.encode())
    except OSError as error:
        raise InputFileError(f"{option}: cannot write {path}: {error.strerror}") from None
