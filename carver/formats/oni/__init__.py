"""Bungie's Oni, on PC, Mac and PS2."""
