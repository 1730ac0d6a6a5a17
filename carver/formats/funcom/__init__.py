"""Funcom: The Longest Journey."""
