"""The PlayStation's own formats."""
