"""The codes that ship with ringldpc: the paper's, and a few more."""

from pathlib import Path

_FOLDER = Path(__file__).parent


def code_names() -> list[str]:
    """The names that `load_code` knows."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def code_path(name: str) -> Path:
    return _FOLDER / f"{name}.toml"


def description(name: str) -> str:
    """The comment that opens the code's file."""
    return code_path(name).read_text("utf-8").partition("\n")[0].lstrip("# ")
