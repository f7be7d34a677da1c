"""The controls above the stage."""
