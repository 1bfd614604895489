"""Running Prefect: its server, workers, lanes and deployments, and what its UI shows.

Prefect reads its settings when it is imported, so `server` and `session` do not import it early.
"""
