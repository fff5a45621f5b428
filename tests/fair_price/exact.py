"""The least worst deviation of a small round lot, by integer programming with HiGHS."""

from fractions import Fraction

import highspy

from workstation.fair_price.assign import Piece


def solve(fills, wants, unit, most_nodes=20_000):
    """The best pieces found under `assign`'s limit on pieces, and whether they are proved best."""
    model = highspy.Highs()
    model.silent()
    for option, value in ("threads", 1), ("mip_rel_gap", 0.0), ("mip_max_nodes", most_nodes):
        model.setOptionValue(option, value)
    # Whole cents above the cheapest fill keep the numbers well clear of the solver's tolerances.
    base = min(fill.price for fill in fills)
    cents = [int((fill.price - base) * 100) for fill in fills]
    supplies = [fill.quantity // unit for fill in fills]
    average = Fraction(sum(c * s for c, s in zip(cents, supplies, strict=True)), sum(supplies))

    worst = model.addVariable(lb=0)
    taken, used = {}, []
    for w, want in enumerate(wants):
        need = want.quantity // unit
        for f, supply in enumerate(supplies):
            taken[f, w] = model.addIntegral(lb=0, ub=min(need, supply))
            used.append(model.addBinary())
            model.addConstr(taken[f, w] <= min(need, supply) * used[-1])
        model.addConstr(sum(taken[f, w] for f in range(len(fills))) == need)
        # Naming the cost as an integer lets the solver see that it cannot fall between cents.
        cost = model.addIntegral(lb=0, ub=need * max(cents))
        model.addConstr(sum(cents[f] * taken[f, w] for f in range(len(fills))) == cost)
        ideal = float(need * (average if want.target is None else (want.target - base) * 100))
        model.addConstr(cost - need * worst <= ideal)
        model.addConstr(cost + need * worst >= ideal)
    for f, supply in enumerate(supplies):
        model.addConstr(sum(taken[f, w] for w in range(len(wants))) <= supply)
    model.addConstr(sum(used) <= len(fills) + 2 * len(wants))
    model.minimize(worst)

    counts = {pair: round(model.val(variable)) for pair, variable in taken.items()}
    pieces = [Piece(f, w, count * unit) for (f, w), count in counts.items() if count]
    return pieces, model.getModelStatus() == highspy.HighsModelStatus.kOptimal
