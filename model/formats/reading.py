"""One reading of a file: what the user settled beforehand, and the doubts that remain."""

from typing import Any

from ...runtime.arguments import flag, is_whole
from ...runtime.errors import InputError

_CHOICES = {
    "shifts": ("mod", "from-1", "masks"),
    "labels": ("none", "column", "row", "both"),
    "checks_in": ("rows", "columns"),
}


def checked_options(**options: Any) -> dict[str, Any]:
    """Those of `load_code`'s options that were given."""
    given = {key: value for key, value in options.items() if value is not None}
    for key, value in given.items():
        if key in ("z", "scale_from"):
            if not is_whole(value) or value < 1:
                raise InputError(f"{flag(key)} is {value!r}. Give a circulant size of 1 or more.")
            given[key] = int(value)
        elif key not in _CHOICES:
            given[key] = str(value)
        elif value not in _CHOICES[key]:
            raise InputError(f"{flag(key)} is {value!r}. Give one of: {', '.join(_CHOICES[key])}.")
    return given


class Reading:
    """A reader takes each option that it obeys, so that none can be passed over in silence."""

    def __init__(self, name: str, z: int | None = None, **options: Any) -> None:
        self.name, self.z = name, z
        self.doubts: list[str] = []
        self._options, self._taken = options, set[str]()

    def take(self, option: str) -> Any:
        self._taken.add(option)
        return self._options.get(option)

    def doubt(self, message: str) -> None:
        if message not in self.doubts:
            self.doubts.append(message)

    def check_all_taken(self) -> None:
        for option in sorted(self._options.keys() - self._taken):
            raise InputError(f"{flag(option)} has no meaning for this kind of file. Leave it out.")
