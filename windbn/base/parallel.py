"""The one way to spread work over cores or a cluster."""

import logging
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from numbers import Integral
from typing import Any, TypeVar

from windbn.base.arguments import argument, argument_name, named_as_flags, on_command_line
from windbn.base.errors import ArgumentError, LimitError, shown

Item = TypeVar("Item")
Result = TypeVar("Result")

_log = logging.getLogger("windbn")
_CONNECT_SECONDS = 10


def check_workers(jobs: object, scheduler: object) -> None:
    """Refuse arguments that ``spread`` cannot use."""
    if not isinstance(jobs, Integral) or isinstance(jobs, bool) or not (int(jobs) >= 1 or jobs == -1):
        raise ArgumentError(
            f"{argument_name('jobs')} must be a whole number from 1 up, or -1 for all cores, not {shown(jobs)}."
        )
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler) and not hasattr(scheduler, "gather"):
        raise ArgumentError(
            f"{argument_name('scheduler')} must be a Dask scheduler's address, or a Client, not {shown(scheduler)}."
        )
    if scheduler is not None and jobs != 1:
        raise ArgumentError(
            f"give {argument('jobs')} or {argument('scheduler')}, not both: a cluster has its own number of workers."
        )


def spread(work: Callable[[Item], Result], items: Sequence[Item], jobs: int = 1, scheduler: Any = None) -> list[Result]:
    """Do the work on each item, and return the results in the items' order.

    Args:
        work: What to do with one item. For other processes, it and the items must be picklable.
        items: The items.
        jobs: The number of processes, or -1 for one on each core. With 1 the work is done in this process.
        scheduler: The address of a Dask scheduler, or a Dask client, whose cluster does the work instead.
    """
    in_worker = partial(_in_worker, work, on_command_line())
    if scheduler is not None:
        return _on_cluster(in_worker, items, scheduler)
    if jobs != 1 and len(items) > 1:
        return _in_processes(in_worker, items, jobs)
    return _counted(map(work, items), len(items))


def _in_worker(work: Callable[[Item], Result], name_flags: bool, item: Item) -> Result:
    """Do the work on one item in another process, whose messages must name arguments as this one's do."""
    with named_as_flags(name_flags):
        return work(item)


def _counted(results: Iterable[Result], total: int) -> list[Result]:
    """Collect the results as they come, and log the count for the progress display."""
    done = []
    for result in results:
        done.append(result)
        _log.info("%s of %s done", f"{len(done):,}", f"{total:,}", extra={"progress": (len(done), total)})
    return done


def _in_processes(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, cpu_count, delayed
    from joblib.parallel import get_active_backend

    workers = min(len(items), cpu_count() if jobs < 0 else jobs)
    calls = (delayed(work)(item) for item in items)
    backend, _ = get_active_backend()  # the user may have chosen one with joblib.parallel_config
    try:
        if not backend.supports_return_generator:  # such as "multiprocessing", which gives all results at the end
            return _counted(Parallel(workers)(calls), len(items))
        with Parallel(workers, return_as="generator") as parallel:
            with _deaf_children():
                results = parallel(calls)
            return _counted(results, len(items))
    except BrokenExecutor as error:
        raise LimitError("a worker process died, most likely for lack of memory. Use fewer jobs.") from error


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes that start in here never get Ctrl-C, which a terminal sends to all. Their parent stops them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # its start would lift the mask
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _on_cluster(work: Callable[[Item], Result], items: Sequence[Item], scheduler: Any) -> list[Result]:
    if not isinstance(scheduler, str):
        if not scheduler.nthreads():
            _log.warning("The Dask cluster has no workers yet. Waiting for one.")
        futures = scheduler.map(work, items, pure=False)
        try:
            return _counted((future.result() for future in futures), len(items))
        finally:
            scheduler.cancel(futures)
    try:
        from distributed import Client
    except ImportError:
        raise ArgumentError("a scheduler needs Dask. In windbn's folder, run: pip install '.[dask]'") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ArgumentError(f"no Dask scheduler answers at {shown(scheduler)}: {error}") from None
    with client:
        return _on_cluster(work, items, client)
