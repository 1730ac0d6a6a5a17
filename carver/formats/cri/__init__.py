"""CRI Middleware."""
