"""Soil profiles, wave propagation and site curves."""
