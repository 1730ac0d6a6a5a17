"""The figures of an install, and their renderings."""
