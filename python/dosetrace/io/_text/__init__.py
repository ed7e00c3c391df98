"""Delimited text: its encoding, header, layout and rows."""
