"""Readers of grid models."""
