"""Builds small inputs. Nothing here uses carver."""
