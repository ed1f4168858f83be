"""Pyomo models: the thesis's ILP, plain or strengthened, and set partitioning."""

from jobprp_milp.formulations.partition import build_partition_model
from jobprp_milp.formulations.thesis import build_model

__all__ = ["build_model", "build_partition_model"]
