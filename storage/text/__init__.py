"""Text as people save it: the one place that decodes it, and finds its separator and decimal mark."""

from storage.text.decoding import read_text
from storage.text.layout import Layout, find_layout
from storage.text.small_table import NumberRows, read_number_rows

__all__ = ["Layout", "NumberRows", "find_layout", "read_number_rows", "read_text"]
