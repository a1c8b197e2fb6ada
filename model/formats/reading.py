"""One reading of a file: what the user settled beforehand, and the doubts that remain."""

import re
from typing import Any

from ...runtime.arguments import is_whole
from ...runtime.errors import InputError

_GENERATOR = re.compile(r"G(?:_\w*|\d*|s|sys)|[Gg]en(?:erator)?(?:_?[Mm]at\w*)?")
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
                raise InputError(f"`{key}=` is {value!r}. Give a circulant size of 1 or more.")
            given[key] = int(value)
        elif key not in _CHOICES:
            given[key] = str(value)
        elif value not in _CHOICES[key]:
            raise InputError(f"`{key}=` is {value!r}. Give one of: {', '.join(_CHOICES[key])}.")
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

    def peek(self, option: str) -> Any:
        return self._options.get(option)

    def forget(self, option: str) -> None:
        """For an option that has been obeyed, and must not be again."""
        self._options.pop(option, None)

    def doubt(self, message: str) -> None:
        if message not in self.doubts:
            self.doubts.append(message)

    def check_all_taken(self) -> None:
        for option in sorted(self._options.keys() - self._taken):
            raise InputError(f"`{option}=` has no meaning for this kind of input. Leave it out.")

    def choose(self, names: list[str]) -> int:
        """Which of a file's matrices to read. A name may be empty, or occur twice."""
        wanted = self.take("matrix")
        if not names:
            raise InputError("the file holds no matrix. Save H as a variable of its own.")
        listed = ", ".join(name or "one with no name" for name in names)
        ask = f"Give `matrix=` a name, or a number from 1 to {len(names)}."
        if wanted is not None:
            numbers = [str(index + 1) for index in range(len(names))]
            for keys in (names, numbers):
                if keys.count(wanted) == 1:
                    return keys.index(wanted)
            raise InputError(f"{wanted!r} is not just one of the matrices {listed:.200}. {ask}")
        if names.count("H") == 1:
            return names.index("H")
        others = [index for index, name in enumerate(names) if not _GENERATOR.fullmatch(name)]
        if len(others) == 1:
            return others[0]
        if len(names) > 1:
            raise InputError(f"the file holds the matrices {listed:.200}. {ask}")
        self.doubt(
            f"the only matrix is named {listed}, like a generator, but is read as H, which gives "
            f"the dual code. Save H instead or, if this is H, give `matrix={listed!r}`."
        )
        return 0

    def is_transposed(self, shape: tuple[int, int]) -> bool:
        """Whether the columns of a matrix of this shape are the checks."""
        side = self.take("checks_in")
        if side is None and shape[0] > shape[1]:
            listing = " For a list of positions, give `format='coordinates'`."
            self.doubt(
                f"H has more rows than columns ({shape[0]}×{shape[1]}), so it may be transposed. "
                f"Give `checks_in='columns'` if it is, or `checks_in='rows'` if not."
                + listing
                * (shape[1] in (2, 3))
            )
        return bool(side == "columns")
