"""The Prefect flows. Their module paths are the entry points that servers hold, so they stay."""
