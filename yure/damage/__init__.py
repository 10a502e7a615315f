"""Ratings of roads, land, bridges and tanks, and the order to inspect them in."""
