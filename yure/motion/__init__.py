"""Records, peaks, SI, intensity and spectra."""
