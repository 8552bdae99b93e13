"""The built-in models give the lattices that version 0.1.0 gave."""

import hashlib

import numpy as np
import pytest

import gradlib as gl
from gradlib.simulation.dynamics import Strip
from gradlib.simulation.replicas import Replicas

# Digests made by that version: of three strips, of replicas, and of `simulate`.
PINNED = [
    ("IP", "4194f09c3a3b", "2fb4cecdc891", "e0ea552176dd"),
    ("MV1", "6df78ddd5cd3", "26178e5ada98", "430f0b0b6944"),
    ("UR1", "dc119de06747", "ca8a098a0559", "f491d5465646"),
    ("MV0.8", "7363764af314", "6a9aab4b0006", "4c9a8a9c876f"),
    ("UR0.8", "70a5394210ac", "efa38f013e53", "c5f0f8e4c689"),
    ("MV0.2", "6a456b36f27c", "8f78d789d6ac", "1523eb150e30"),
    ("IP0.4", "474e7a95c308", "a7f830d46b05", "e0ea552176dd"),
    ("MV0.8 sequential", "1d2061b05d99", "0304e0f01914", "06959c87aacd"),
    ("UR1 sequential", "dfa7578f0014", "2082421506a2", "74ac4849e8d0"),
]


def digest(array):
    return hashlib.sha256(np.ascontiguousarray(array).tobytes()).hexdigest()[:12]


@pytest.mark.parametrize("pinned", PINNED, ids=lambda pinned: pinned[0])
def test_the_bits_are_those_of_the_release(pinned):
    model, p = pinned[0], np.linspace(0, 1, 37)
    lattices = [
        Strip(model, p, height=height, key=height, first_column=-5, periodic_x=height == 256)
        for height in (70, 256, 4200)
    ]
    replicas = Replicas(model, p, height=21, key=3)
    for lattice in *lattices, replicas:
        lattice.advance(9)
    strips = np.vstack([strip.opinions for strip in lattices])
    simulated = gl.simulate(model, 0.02, height=100, seed=4).opinions
    assert (model, digest(strips), digest(replicas.words), digest(simulated)) == pinned
