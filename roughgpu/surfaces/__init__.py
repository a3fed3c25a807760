"""Regular shapes, sand grain, and measured and synthetic surfaces."""
