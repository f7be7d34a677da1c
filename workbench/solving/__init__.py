"""The one loop, its verdict and its record."""
