import numpy as np


def drop_a_string(instance, inputs, rng, budget, longest=8):
    """Leave out the string of consecutive vertices whose removal saves most."""
    tour, costs = inputs[0], instance.costs
    spare_prize = instance.prizes[tour].sum() - instance.min_prize
    best, most_saved = None, 0.0
    for first in range(len(tour)):
        turned = np.roll(tour, -first)
        inside = costs[turned[-1], turned[0]]
        for count in range(1, min(longest + 1, len(tour))):
            string = turned[:count]
            if string[-1] == instance.root or instance.prizes[string].sum() > spare_prize:
                break
            inside += costs[string[-1], turned[count]]
            saved = inside - costs[turned[-1], turned[count]] - instance.penalties[string].sum()
            if saved > most_saved:
                best, most_saved = turned[count:], saved
    return best
