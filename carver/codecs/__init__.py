"""Codecs: bytes in, 16-bit samples out. Nothing here knows of files or formats."""
