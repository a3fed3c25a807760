"""Which cases a study holds."""
