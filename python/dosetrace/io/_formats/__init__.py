"""A reader for each binary format, and the choice among all readers."""
