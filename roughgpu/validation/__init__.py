"""The models against data."""
