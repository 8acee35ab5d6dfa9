import numpy as np


def drop_a_string(instance, inputs, rng, budget, longest=8):
    """Leave out the string of consecutive vertices whose removal saves most."""
    tour, costs = inputs[0], instance.costs
    spare_prize = instance.prizes[tour].sum() - instance.min_prize
    best, most_saved = None, 0.0
    for first in range(len(tour)):
        rotated = np.roll(tour, -first)
        for count in range(1, min(longest + 1, len(tour))):
            string, rest = rotated[:count], rotated[count:]
            if instance.root in string or instance.prizes[string].sum() > spare_prize:
                break
            path = [rest[-1], *string, rest[0]]
            detour = costs[path[:-1], path[1:]].sum() - costs[rest[-1], rest[0]]
            saved = detour - instance.penalties[string].sum()
            if saved > most_saved:
                best, most_saved = rest, saved
    return best
