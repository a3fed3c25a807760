"""What to solve: flows, fluids, walls and closures."""
