"""Bytes and their neighbours: files, bounded views, compressed data and folders."""
