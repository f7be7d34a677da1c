"""The tasks of each sheet."""
