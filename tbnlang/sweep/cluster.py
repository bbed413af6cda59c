"""Runs points on a Dask cluster, whose workers need tbnlang installed."""

from __future__ import annotations

import secrets
from collections.abc import Generator, Sequence
from functools import partial

from tbnlang.command import INTERNAL_ERROR, Job
from tbnlang.model.errors import TbnError
from tbnlang.sweep.points import Outcome, Point, run_point

_CONNECT_SECONDS = 10


def run_on_cluster(job: Job, points: Sequence[Point]) -> Generator[tuple[int, Outcome], None, None]:
    """Each point's position and outcome, as they finish."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise TbnError("`--scheduler` needs Dask", "install it: `pip install distributed`") from None
    try:
        client = Client(job.command.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TbnError(f"cannot reach a Dask scheduler at `{job.command.scheduler}`: {error}") from None
    with client:
        futures = client.map(partial(run_point, job), points, pure=False, key="tbn-" + secrets.token_hex(4))
        indices = {future.key: index for index, future in enumerate(futures)}
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = Outcome(INTERNAL_ERROR)
                outcome.fail(TbnError(f"the cluster could not run this point: {type(error).__name__}: {error}"))
            yield indices[future.key], outcome
