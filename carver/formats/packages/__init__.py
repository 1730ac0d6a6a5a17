"""General archives and compressors."""
