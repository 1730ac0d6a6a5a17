"""The audio files that any player opens."""
