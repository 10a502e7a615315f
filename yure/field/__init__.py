"""The bedrock field: the grid, the smoothness QP, station checks and calibration."""
