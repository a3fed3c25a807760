"""What to solve: flows, fluids, walls and quantities along the wall."""
