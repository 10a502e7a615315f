"""Physical constants, in the project's units."""

GRAVITY_GAL = 980.665
GRAVITY_MS2 = GRAVITY_GAL / 100
