"""Flow-based capacity calculation: from a base case to the domain."""
