"""Hypocentres, attenuation relations, scenarios and synthetic motions."""
