"""Classical methods and diagnostics, in plain NumPy."""
