"""Speed targets, as ratios to yardsticks timed in the same run. `python -m benchmarks` runs them."""
