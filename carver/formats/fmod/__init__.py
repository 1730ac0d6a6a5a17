"""FMOD's sound banks."""
