"""Tells speech, music and effects apart, and writes down what is said, with the `listen` extra."""
