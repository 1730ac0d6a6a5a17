"""From the description of a sound to its samples."""
