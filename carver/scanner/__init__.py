"""Finds sounds: the signatures, the search, and the rules for overlaps and extents."""
