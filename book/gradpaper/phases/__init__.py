"""The phase diagram, the order of the transition and the order of the updates."""
