"""Running seeded chunks on a Dask cluster. Only the command line names one, never a study."""

import logging
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager

from ...reliability.progress import Cluster
from ..support.errors import InputError
from ..support.language import tr

_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>\d{1,5})", re.ASCII)


@contextmanager
def connect(address: str | None) -> Iterator[Cluster | None]:
    """The cluster of the scheduler at an address, checked and ready. None without an address."""
    if address is None:
        yield None
        return
    # Given anything less, Dask would guess a host or start a cluster of its own.
    if not (parts := _ADDRESS.fullmatch(address)) or not 0 < int(parts["port"]) < 2**16:
        raise InputError(
            tr(
                "--scheduler: '{address}' is not an address such as tcp://127.0.0.1:8786.",
                address=address,
            )
        )
    try:
        from .dask_cluster import DaskCluster
    except ModuleNotFoundError:
        raise InputError(
            tr(
                "--scheduler needs Dask, which is not installed. Install Quakeline's 'cluster' "
                "extra, or run: pip install distributed"
            )
        ) from None
    # Dask logs a traceback for each failure that is explained here in a sentence.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with closing(DaskCluster(address)) as cluster:
        cluster.check()
        yield cluster
