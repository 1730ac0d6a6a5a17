"""Loading and checking signature files, and the registry that they make."""
