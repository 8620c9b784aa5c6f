"""The columns that other programs write."""

from earlight.sources.files.columns import Layout, general_layout
from earlight.sources.files.text import TextTable


def layout_of(table: TextTable) -> Layout:
    return general_layout(table)
