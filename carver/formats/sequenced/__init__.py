"""Music that is notes rather than sound. It is copied, never rendered."""
