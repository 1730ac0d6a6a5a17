"""General methods for bytes that no parser explains. docs/unknown.md describes them.

Nothing here knows of the scanner: each method takes a view, and says what it sees in it.
"""
