"""One package or module for each maker, engine or platform. None imports another."""
