"""Making parts on a Dask cluster. Workers send back Parquet bytes, so they need no shared disk."""

import logging
import pickle
import platform
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from simcore.batch.local import PartOutcomes
from simcore.batch.manifest import numerical_versions, version_differences
from simcore.batch.store import Store
from simcore.batch.work import Work
from simcore.errors import InputError, RunError

CONNECT_SECONDS = 5
PARTS_IN_FLIGHT_PER_THREAD = 2


def _remote_functions() -> tuple[Callable[[], dict[str, str]], Callable[..., Any]]:
    """Nested functions travel by value, so they run even where simcore is absent or different."""

    def installed() -> dict[str, str]:
        try:
            from simcore.batch.manifest import numerical_versions
        except ImportError:
            return {}
        return numerical_versions()

    def make(pickled_work: bytes, part: int, seed: int, expected: dict[str, str]) -> Any:
        # Checked for every part, since a worker may join at any time.
        if installed() != expected:
            return installed()
        from simcore.batch.encoding import encode_part

        return encode_part(pickle.loads(pickled_work), part, seed)

    return installed, make


def _mismatch(where: str, differences: str) -> RunError:
    return RunError(f"version mismatch on {where}: {differences}; install the same versions everywhere")


def _check_worker(where: str, versions: dict[str, str]) -> None:
    differences = version_differences(versions) if versions else "simcore is not installed there"
    if differences:
        raise _mismatch(where, differences)


def _check_versions(client: Any) -> None:
    found = client.get_versions(check=False)
    ours = {"python": platform.python_version().rpartition(".")[0], "distributed": version("distributed")}
    nodes = {
        "the scheduler": found["scheduler"],
        **{f"worker {name}": v for name, v in found["workers"].items()},
    }
    for where, node in nodes.items():
        python = ".".join(node["packages"]["python"].split(".")[:2])
        for name, theirs in (("python", python), ("distributed", node["packages"]["distributed"])):
            if theirs != ours[name]:
                raise _mismatch(where, f"{name} {theirs} there and {ours[name]} here")
    # A worker that dies before it answers is no reason to stop.
    for name, versions in client.run(_remote_functions()[0], on_error="ignore").items():
        _check_worker(f"worker {name}", versions)


def _check_address(address: str) -> None:
    scheme, _, place = address.rpartition("://")
    host, _, port = place.rpartition(":")
    if scheme not in ("", "tcp", "tls") or not host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(f"--scheduler must be an address such as tcp://node1:8786, not {address!r}")


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of a cluster that computes as this installation does."""
    _check_address(address)
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in simcore\'s folder, run: pip install ".[cluster]"'
        ) from None
    with warnings.catch_warnings():
        # The versions that matter are checked here, and a large study is rightly a large message.
        warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
        warnings.filterwarnings("ignore", message="Sending large graph")
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            cause = "no answer" if isinstance(error, OSError) else f"{type(error).__name__}: {error}"
            raise RunError(
                f"cannot reach a Dask scheduler at {address} ({cause}); "
                "check the address, and that `dask scheduler` is running there"
            ) from error
        try:
            _check_versions(client)
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=1)


@contextmanager
def _scheduler_needed(client: Any) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError | CancelledError):
            raise RunError(
                f"the cluster failed ({type(error).__name__}: {error}). Finished parts are kept"
            ) from error
        raise RunError(
            "the connection to the Dask scheduler was lost. Finished parts are kept; the same command does the rest"
        ) from error


def _worker_threads(client: Any) -> int:
    if client.status != "running":
        raise ConnectionError(client.status)
    return int(sum(client.nthreads().values()))


def make_on_cluster(work: Work, parts: Sequence[int], store: Store, client: Any) -> PartOutcomes:
    make, run = _remote_functions()[1], uuid.uuid4().hex
    with _scheduler_needed(client):
        # A task and not scattered data, so that the scheduler can make it again if its worker is lost.
        pickled_work = client.submit(bytes, pickle.dumps(work), key=f"simcore-study-{run}")
    waiting = iter(parts)
    in_flight: dict[Any, int] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    threads, counted_at, left = -1, -float("inf"), len(parts)
    while left:
        with _scheduler_needed(client):
            if time.monotonic() - counted_at > 1:
                had_threads, threads, counted_at = threads, _worker_threads(client), time.monotonic()
                if had_threads and not threads:
                    logging.getLogger("simcore").warning("The scheduler has no workers; waiting for one.")
            for part in islice(
                waiting, max(0, PARTS_IN_FLIGHT_PER_THREAD * max(threads, 1) - len(in_flight))
            ):
                arguments = (pickled_work, part, store.seed, numerical_versions())
                future = client.submit(make, *arguments, key=f"simcore-part-{run}-{part}")
                in_flight[future] = part
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=1)
            except Empty:
                continue
            error = future.exception()
            tables = None if error else future.result()
        part, left = in_flight.pop(future), left - 1
        future.release()
        if isinstance(tables, dict):
            _check_worker("a worker that joined during the run", tables)
        elif tables is not None:
            store.commit(str(part), store.stage(part, tables))
        yield part, error
