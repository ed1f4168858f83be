"""Rounds of cuts at one node, for as long as they pay."""

from jobprp_milp.bpc.cuts import separate
from jobprp_milp.bpc.generation import Generation
from jobprp_milp.bpc.tuning import T


def cut(lp: Generation) -> None:
    """Raise a converged node's bound by cuts, and leave it with a pool or a fresh shortlist."""
    node, incumbent = lp.node, lp.context.incumbent
    least_gain, patience = (T.ntail, 1) if node.rules.pairs else (T.tail, 2)
    for finished in range(100):
        if finished % T.relist == 0 and (finished or node.shortlist is None):
            lp.converge(exactly=True)
            lp.list_batches()
        before = lp.master.objective
        if not add_cuts(lp):
            break
        gap = min(incumbent.cutoff - before, T.gapcap * before)
        patience -= lp.master.objective - before < least_gain * gap
        if not patience:
            break
    lp.converge(exactly=True)
    incumbent.offer_solution(lp.master)
    lp.list_batches()


def add_cuts(lp: Generation) -> bool:
    """Add one round of cuts, if the LP's solution violates any, and price roughly."""
    context, master, orders = lp.context, lp.master, lp.context.units.orders
    if not lp.is_open or not master.solved or context.incumbent.offer_solution(master):
        return False
    columns, values = master.support()
    members = master.columns.take(columns).members(orders)
    most = min(int(T.newcuts * orders) + 10, int(T.maxcuts * orders) + 50 - master.cuts.size)
    cuts = separate(members, values, max(most, 5), T.effort, context.rng)
    if cuts.size:
        lp.rebuild(master.start(cuts, below=context.incumbent.cutoff - master.objective))
        lp.converge(exactly=False)
    return cuts.size > 0
