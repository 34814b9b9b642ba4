"""Comparing samples: their alignment, their costs, and pictures of both."""
