"""Arithmetic in floats and in many digits."""
