"""The types of what the jobs return. At run time each is a plain dictionary."""

from .jobs.ber.point import Point
from .jobs.bitstream import BitstreamReport
from .jobs.build import BuildReport
from .jobs.compare.row import CompareRow
from .jobs.folder.manifest import Manifest
from .jobs.info import CodeEntry, CodeInfo
from .jobs.verify import VerifyReport
from .synth.reports import FpgaReport, GateReport

__all__ = [
    "BitstreamReport",
    "BuildReport",
    "CodeEntry",
    "CodeInfo",
    "CompareRow",
    "FpgaReport",
    "GateReport",
    "Manifest",
    "Point",
    "VerifyReport",
]
