"""Grid, optimiser, calibration and sampling. Each takes a function that evaluates studies."""
