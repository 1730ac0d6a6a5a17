"""Audiokinetic's Wwise."""
