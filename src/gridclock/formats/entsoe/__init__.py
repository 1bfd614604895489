"""ENTSO-E market documents (IEC 62325-451), in and out."""
