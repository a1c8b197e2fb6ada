"""Messages from the layers below name Python's keywords. Here those become flags."""

import re
import shlex

from ..runtime.arguments import flag

KEYWORD = re.compile(r"`([a-z][a-z0-9_]*)=(\w*|'[^`\n]*'|\"[^`\n]*\")`")
_LISTING = re.compile(r"`codes\('([\w-]+)'\)`")
_QUOTES = "'\""
_OTHERWISE = {"`check=False`": "--unchecked"}


def with_flag_names(message: str) -> str:
    """The message as a user of the command line needs it.

    >>> with_flag_names("Leave out `z=`, or give `checks_in='columns'`.")
    'Leave out --z, or give --checks-in columns.'
    """
    message = _LISTING.sub(r"`ringldpc codes \1`", message.replace("`codes()`", "`ringldpc codes`"))
    return KEYWORD.sub(_as_flag, message)


def _as_flag(keyword: re.Match[str]) -> str:
    name, value = keyword.groups()
    if value in ("", "True"):
        return flag(name)
    return _OTHERWISE.get(keyword[0]) or f"{flag(name)} {shlex.quote(value.strip(_QUOTES))}"
