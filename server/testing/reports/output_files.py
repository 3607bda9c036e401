"""Writes report files, and checks before a run that they can be written."""

from pathlib import Path

from bumpex.config.text_files import InputFileError

_INPUT_SUFFIXES = (".yaml", ".yml", ".toml")


def check_writable(option: str, path: Path) -> None:
    """Raises InputFileError if the path is unusable. Creates its folder, but changes no file."""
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
