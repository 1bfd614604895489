"""Bid reception and merit order lists."""
