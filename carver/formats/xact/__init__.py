"""Microsoft's XACT and XNA."""
