"""Scripts for those who work on carver."""
