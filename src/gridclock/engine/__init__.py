"""Run a stage: on frames, or on a workspace."""
