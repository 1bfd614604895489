"""The layouts in which platforms and TSOs publish their data."""
