"""JSON and Markdown, as the files of a core folder have them."""

import json
import re
from collections.abc import Mapping
from typing import Any

from .errors import InputError


def format_json(entries: Mapping[str, Any]) -> str:
    """A key on each line, however long its list."""
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        raise InputError("it is nested too deeply") from None


def escape_markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(text.split()))
