"""Cryo Interactive."""
