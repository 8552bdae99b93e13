"""From a model and a gradient to a lattice or a number, with the window and burn-in chosen."""
