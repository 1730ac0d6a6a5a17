"""Electronic Arts' streams, banks and archives, on PC and on consoles."""
