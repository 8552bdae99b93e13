"""Slow, obvious twins of the sequential and replica engines, and exact small lattices."""

import itertools

import numpy as np

GOLDEN = 0x9E3779B97F4A7C15


def mix(z):
    z %= 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def pick_site(counter, columns, height):
    while True:
        bits = mix(counter)
        x, x_rest = divmod((bits // 2**32) * columns, 2**32)
        y, y_rest = divmod((bits % 2**32) * height, 2**32)
        if x_rest >= 2**32 % columns and y_rest >= 2**32 % height:
            return x, y
        counter = bits + GOLDEN


def neighbours(opinions, x, y, periodic_x):
    height, columns = opinions.shape
    return [
        opinions[(y - 1) % height, x],
        opinions[(y + 1) % height, x],
        opinions[y, x - 1] if x > 0 or periodic_x else False,
        opinions[y, (x + 1) % columns] if x < columns - 1 or periodic_x else True,
    ]


def ruled(opinions, x, y, rule, periodic_x):
    """The opinion that the rule gives to one site."""
    own = bool(opinions[y, x])
    opposed = sum(bool(neighbour) != own for neighbour in neighbours(opinions, x, y, periodic_x))
    changes = {"MV": opposed > 2, "UR": opposed == 4, "IP": False}[rule]
    return own != changes


def sweep(opinions, model, p, key, time, steps, periodic_x):
    opinions = opinions.copy()
    height, columns = opinions.shape
    for pick in range(time * opinions.size, (time + steps) * opinions.size):
        x, y = pick_site(key + 2 * pick * GOLDEN, columns, height)
        uniform = (mix(key + (2 * pick + 1) * GOLDEN) >> 2) / 2**62
        if uniform < 1 - model.q:
            opinions[y, x] = uniform < (1 - model.q) * p[x]
        else:
            opinions[y, x] = ruled(opinions, x, y, model.rule, periodic_x)
    return opinions


def replica_steps(opinions, model, key, steps, periodic_x, noise):
    """One replica. `noise[x]` yields that column's (black, noisy) bits in turn."""
    opinions = opinions.copy()
    height, columns = opinions.shape
    for step in range(steps):
        seen = opinions if model.update == "sequential" else opinions.copy()
        for n, (x, y) in enumerate(itertools.product(range(columns), range(height))):
            if model.update == "sequential":
                x, y = pick_site(key + (step * opinions.size + n) * GOLDEN, columns, height)
            black, noisy = next(noise[x])
            opinions[y, x] = black or (not noisy and ruled(seen, x, y, model.rule, periodic_x))
    return opinions


def transition_matrix(model, p, height, periodic_x):
    """One time step of the exact Markov chain. Bit i of a state is `opinions.flat[i]`."""
    columns = len(p)
    sites = height * columns
    bits = (np.arange(2**sites)[:, None] >> np.arange(sites)) & 1
    turns_black = np.empty(bits.shape)
    for state, i in np.ndindex(bits.shape):
        y, x = divmod(i, columns)
        rule = ruled(bits[state].reshape(height, columns), x, y, model.rule, periodic_x)
        turns_black[state, i] = model.q * rule + (1 - model.q) * p[x]
    if model.update == "synchronous":
        return np.where(bits, turns_black[:, None], 1 - turns_black[:, None]).prod(axis=2)
    one_pick = np.zeros((2**sites, 2**sites))
    for state, i in np.ndindex(bits.shape):
        one_pick[state, state | 1 << i] += turns_black[state, i] / sites
        one_pick[state, state & ~(1 << i)] += (1 - turns_black[state, i]) / sites
    return np.linalg.matrix_power(one_pick, sites)


def black_count_distribution(model, p, height, periodic_x, steps=4096):
    """The exact chance of each number of black sites, this long after an all-white start."""
    chances = np.linalg.matrix_power(transition_matrix(model, p, height, periodic_x), steps)[0]
    return np.bincount([state.bit_count() for state in range(len(chances))], chances)
