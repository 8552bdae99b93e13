"""Fractal dimensions and cluster sizes: ordinary percolation against invasion percolation."""
