"""Plots as files."""

import io
import warnings
from typing import Any


def to_png(figure: Any) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(image, format="png", dpi=110, metadata={"Software": None})
    return image.getvalue()
