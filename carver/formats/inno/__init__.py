"""Inno Setup's installers, which GOG uses."""
