"""Speed and memory, measured as ratios beside peers in one run."""
