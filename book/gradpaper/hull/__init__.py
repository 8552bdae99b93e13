"""Freezing, thresholds, and the width and length of the hull."""
