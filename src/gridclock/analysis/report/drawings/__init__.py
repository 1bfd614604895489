"""The charts that take more than a few lines, and their geometry."""
