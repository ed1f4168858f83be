"""The ILP's sets and its variables x, z and u (thesis, chapter 4)."""

from collections import defaultdict
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr import MonomialTermExpression

from jobprp_milp.formulations.base import Checkpoint, add_variables
from jobprp_milp.formulations.outline import Outline
from metaheuristic.kernel.compiled import Ints


class Variables(NamedTuple):
    """The model's variables in plain dictionaries, which are quicker than Pyomo's indexing."""

    x: dict[tuple[int, int], Any]
    z: dict[tuple[int, int, int], Any]
    u: dict[tuple[int, int], Any]
    into: dict[tuple[int, int], list[Any]]  # by address and batch: the z that end there
    out_of: dict[tuple[int, int], list[Any]]  # and those that start there
    lengths: list[list[Any]]  # by batch: the terms δ(i, j) z[i, j, b]


def declare_variables(
    model: Any, shape: Outline, distances: Ints, checkpoint: Checkpoint
) -> Variables:
    """Add the sets and variables to `model`."""
    scopes, (orders, addresses) = shape.scopes, shape.needs.shape
    model.orders = pyo.Set(initialize=range(orders))
    model.batches = pyo.Set(initialize=range(orders))
    model.addresses = pyo.Set(initialize=range(addresses))
    model.choices, model.arcs, model.visits = (pyo.Set(dimen=size) for size in (2, 3, 2))

    choices = ((o, b) for b, scope in enumerate(scopes) for o in scope.orders)
    arcs = ((i, j, b) for b, scope in enumerate(scopes) for i, j in scope.arcs())
    visits = ((i, b) for b, scope in enumerate(scopes) for i in scope.addresses)
    ordinal = {"domain": pyo.PositiveIntegers, "bounds": (1, addresses)}
    x = add_variables(model, "x", model.choices, choices, checkpoint, domain=pyo.Binary)
    z = add_variables(model, "z", model.arcs, arcs, checkpoint, domain=pyo.Binary)
    u = add_variables(model, "u", model.visits, visits, checkpoint, **ordinal)

    parts = Variables(x, z, u, defaultdict(list), defaultdict(list), [[] for _ in scopes])
    delta = (distances / shape.instance.layout.scale).tolist()
    for (i, j, b), variable in z.items():
        parts.out_of[i, b].append(variable)
        parts.into[j, b].append(variable)
        parts.lengths[b].append(MonomialTermExpression((delta[i][j], variable)))
        checkpoint()
    return parts
