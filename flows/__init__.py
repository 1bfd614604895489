"""Prefect flows: when a stage runs, and for which period.

Prefect reads its settings when it is imported, so `server` and `session` do not import it early.
"""
