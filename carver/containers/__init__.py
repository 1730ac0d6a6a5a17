"""Archives and discs: one module each, turning a directory into named members."""
