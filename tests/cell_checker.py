"""Constraints (1b) to (1q) of Moreno et al., checked cell by cell and apart from the programs."""

from collections import Counter

SLACK = 1e-5


def faults(schedule):
    """The names of the rules that a schedule breaks, and its total time by (1a)."""
    given, design, broken = schedule.instance, schedule.design, set()
    periods = schedule.passing.shape[1]

    def need(rule, holds):
        broken.update([] if holds else [rule])

    need("open shelters", design.is_open.sum() <= given.max_open)
    need("reversed links", design.is_reversed.sum() <= given.max_reversed)
    need("reversed but unused", not (design.is_reversed & ~design.is_used).any())
    for one, other in given.facing:
        takes = given.one_direction or design.is_reversed[one] or design.is_reversed[other]
        need("one direction", not (takes and design.is_used[one] and design.is_used[other]))
    need("no flow below 0", min(schedule.passing.min(), schedule.leaving.min()) >= 0)

    surplus, total, gate = Counter(), 0.0, 0
    for link in range(given.links):
        lanes = design.is_used[link] * given.lanes[link]
        lanes += design.is_reversed[link] * given.spare[link]
        share = given.share[min(link, len(given.share) - 1)]
        flows = schedule.passing[gate : gate + given.cells[link] + 1]
        gate += len(flows)
        need("least flow", flows[0].sum() >= design.is_used[link] * given.min_flow[link] - SLACK)
        held = [0.0] * given.cells[link]
        for t in range(periods):
            most = lanes * given.flow[link] * share[min(t, len(share) - 1)]
            need("flow of a cell", flows[:, t].max() <= most + SLACK)
            surplus[given.tail[link], t] -= flows[0, t]
            surplus[given.head[link], t] += flows[-1, t]
            total += sum(held)
            for cell, inside in enumerate(held):
                free = lanes * given.storage[link] - inside
                need("room in a cell", flows[cell, t] <= given.wave * free + SLACK)
                need("out of an empty cell", flows[cell + 1, t] <= inside + SLACK)
                held[cell] += flows[cell, t] - flows[cell + 1, t]
        need("left on the road", sum(held) <= SLACK)

    for node, ready, leaving in zip(given.source, given.ready, schedule.leaving, strict=True):
        at_home = 0.0
        for t in range(periods):
            at_home += ready[t] if t < len(ready) else 0
            total += at_home
            at_home -= leaving[t]
            need("gone before ready", at_home >= -SLACK)
            surplus[node, t] += leaving[t]
        need("left at home", abs(leaving.sum() - ready.sum()) <= SLACK)
    for k, arriving in enumerate(schedule.arriving):
        total += arriving.sum()
        need(
            "shelter capacity", arriving.sum() <= (design.is_open[k] and given.capacity[k]) + SLACK
        )
        need("least use", arriving.sum() >= design.is_open[k] * given.min_use[k] - SLACK)
        for t in range(periods):
            surplus[given.shelter[k], t] -= arriving[t]
    need("conservation", max(map(abs, surplus.values())) <= SLACK)
    return broken, total
