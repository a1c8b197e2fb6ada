"""Which column of H stands in which beat and lane of a port. The stream core's plans ask here."""

from dataclasses import dataclass

import numpy as np

from ..algebra.gf2 import Indices
from ..encoding.systematic import SystematicEncoder


@dataclass(frozen=True)
class BeatLayout:
    """A frame of `beats` beats, packed with no gap. Its `columns` rise, before any padding.

    Bit i of the frame is column `columns[i]` of H, and stands in lane `lane[i]` of beat `beat[i]`.
    """

    width: int
    columns: Indices

    @property
    def beats(self) -> int:
        return -(-len(self.columns) // self.width)

    @property
    def beat(self) -> Indices:
        return np.arange(len(self.columns)) // self.width

    @property
    def lane(self) -> Indices:
        return np.arange(len(self.columns)) % self.width


def frame_layouts(encoder: SystematicEncoder, width: int) -> tuple[BeatLayout, BeatLayout]:
    """The layouts of the message and of the codeword."""
    return BeatLayout(width, encoder.encoding.taken), BeatLayout(width, encoder.encoding.sent)
