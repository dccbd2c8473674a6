"""Writes sessions and results in other programs' formats."""

from storage.exports.formats import FORMATS, Exported, export_session

__all__ = ["FORMATS", "Exported", "export_session"]
