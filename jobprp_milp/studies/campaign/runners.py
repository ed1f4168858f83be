"""Chooses where a campaign's tasks run."""

from contextlib import AbstractContextManager

from jobprp_milp.errors import InputError
from jobprp_milp.studies.campaign.tasks import Runner


def open_runner(
    threads: int, jobs: int | None = None, scheduler: str | None = None
) -> AbstractContextManager[Runner]:
    """Local processes for runs of `threads` threads each, or the workers of a Dask scheduler."""
    if scheduler is None:
        from jobprp_milp.studies.campaign.local import local_runner

        return local_runner(threads, jobs)
    if jobs is not None:
        raise InputError("--jobs counts local processes, which --scheduler replaces. Give one.")
    from jobprp_milp.studies.campaign.cluster import cluster_runner

    return cluster_runner(scheduler)
