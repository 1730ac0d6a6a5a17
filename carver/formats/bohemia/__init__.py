"""Bohemia Interactive: Operation Flashpoint and Arma."""
