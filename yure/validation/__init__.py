"""Scoring a region against past earthquakes, and calibrating it on them."""
