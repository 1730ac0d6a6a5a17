"""Runs tasks side by side, in threads or in processes that may die."""
