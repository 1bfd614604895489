"""Prefect flows: when a stage runs, and for which period."""
