"""Ishizawa and Chiba's genetic algorithm for the weights of the spectrum."""

from collections.abc import Callable

import numpy as np

from drivers.signal import Floats

POPULATION, GENERATIONS, MUTATION, GAP = 100, 1000, 0.01, 0.9


def evolve(yes: Floats, no: Floats, rng: np.random.Generator, tick: Callable[[], object] = lambda: None) -> Floats:
    """Weights in [0, 1], from each state's squared differences from the reference: (windows, bins).

    Every pair is crossed at two points. Fitness is the separation of the two states' distances, and parents win a
    tournament of two: the paper leaves both open. `tick` is called each generation.
    """
    bins, children = yes.shape[1], round(GAP * POPULATION)
    difference, genes = no.mean(axis=0) - yes.mean(axis=0), np.arange(bins)
    roots = [np.linalg.qr((each - each.mean(axis=0)) / np.sqrt(len(each))).R.T for each in (yes, no)]

    def fitness(weights: Floats) -> Floats:
        return weights @ difference / (sum(np.linalg.norm(weights @ root, axis=1) for root in roots) + 1e-300)

    population = rng.random((POPULATION, bins))
    merit = fitness(population)
    for _ in range(GENERATIONS):
        one, other = rng.integers(POPULATION, size=(2, children))
        mothers, fathers = np.split(population[np.where(merit[one] > merit[other], one, other)], 2)
        first, last = np.sort(rng.integers(bins + 1, size=(2, children // 2, 1)), axis=0)
        swapped = (first <= genes) & (genes < last)
        young = np.concatenate([np.where(swapped, fathers, mothers), np.where(swapped, mothers, fathers)])
        mutated = rng.random(young.shape) < MUTATION
        young[mutated] = rng.random(mutated.sum())
        worst = merit.argsort()[:children]
        population[worst], merit[worst] = young, fitness(young)
        tick()
    return population[merit.argmax()]
