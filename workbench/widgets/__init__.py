"""The stage, and the explorer built on it."""
