"""Users' files: scans, edge conditions and case tables."""
