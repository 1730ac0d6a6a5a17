"""Serves the report's page on this computer, and plays its sounds straight from the install."""
