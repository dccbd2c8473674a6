"""Puts two free-running amplifiers on one time line. docs/methods/alignment.md gives the method."""

from processing.alignment.evidence import align, align_onsets, dry_and_wet
from processing.alignment.result import Alignment, Basis

__all__ = ["Alignment", "Basis", "align", "align_onsets", "dry_and_wet"]
