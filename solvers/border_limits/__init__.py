"""The cross-zonal capacity that is left for balancing."""
