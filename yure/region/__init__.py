"""Building, saving and loading a region."""
