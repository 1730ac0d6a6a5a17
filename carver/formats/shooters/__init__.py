"""Doom, Quake and the Build engine."""
