"""Sound formats: one module each, turning a header into a description of its audio."""
