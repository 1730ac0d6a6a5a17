"""Godot: packs, and the resources that its editor imports sounds into."""
