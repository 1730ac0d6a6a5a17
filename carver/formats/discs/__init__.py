"""Disc images and their cue sheets."""
