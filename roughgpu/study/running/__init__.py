"""Solving a study's cases into a store."""
