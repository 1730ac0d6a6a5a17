"""Writes sounds out: their names, their files, the journal and the manifest."""
