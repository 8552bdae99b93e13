"""The smooth front of MV0.8, and the Edwards-Wilkinson equation."""
