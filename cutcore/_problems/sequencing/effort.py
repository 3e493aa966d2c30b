"""How much work a search for a running order may take, and whether its kernels run compiled or interpreted."""

from collections.abc import Callable, Iterable, Sequence, Sized
from itertools import accumulate
from typing import TYPE_CHECKING, Any, cast

from ..._kernels.jit import Kernel
from ..._kernels.runtime.loader import LOADER
from ..._kernels.sequencing.annealing import anneal
from ..._kernels.sequencing.beam import extend
from ..._late import late
from ..._search.clock import Clock

if TYPE_CHECKING:
    import numpy as np
else:
    np = late("numpy", for_search=False)

INTERPRETED_WORK = 150
"""So much work takes the interpreter about 15 ms. A search with no more never waits for numpy or for a kernel."""
SLICE = 3_000
"""A kernel is called for about so much work at a time. Less heeds a stop sooner, and loses more to the calls."""
KERNELS = cast(tuple[Kernel, ...], (anneal, extend))


def request_kernels() -> None:
    """Have the kernels loaded or compiled in the background."""
    LOADER.request(kernel.function.__module__ for kernel in KERNELS)


def kernels_loaded() -> bool:
    return all(kernel.compiled is not None for kernel in KERNELS)


def starts_of(rows: Iterable[Sized]) -> list[int]:
    """Return where each of these rows begins if they are joined, and where the last ends."""
    return [*accumulate(map(len, rows), initial=0)]


class Effort:
    """The work that is left for kernels. It is also counted on the clock."""

    def __init__(self, clock: Clock, work: float, may_wait: bool | None = None) -> None:
        self.clock, self._end = clock, clock.work + work
        self.may_wait = work > INTERPRETED_WORK if may_wait is None else may_wait

    @property
    def left(self) -> float:
        """The work that is left, which is none once the time is over."""
        return 0 if self.clock.session.expired else max(0, self._end - self.clock.work)

    def part(self, share: float) -> "Effort":
        """Return an effort with a share of what is left. What it does not spend stays here."""
        return self.at_most(share * self.left)

    def at_most(self, work: float) -> "Effort":
        return Effort(self.clock, min(work, self.left), self.may_wait)

    def spend(self, work: float) -> None:
        self.clock.work += work
        self.clock.session.share_core()


class KernelCaller:
    """A kernel with the arrays that suit it. One that is not loaded is interpreted, unless the effort may wait."""

    def __init__(self, kernel: Callable[..., int], effort: Effort) -> None:
        source = cast(Kernel, kernel)
        self._compiled = effort.may_wait or source.compiled is not None
        self.call: Callable[..., int] = source if self._compiled else source.function

    def vector(self, entries: Sequence[int]) -> Any:
        return np.array(entries, np.int64) if self._compiled else list(entries)

    def zeros(self, size: int) -> Any:
        return np.zeros(size, np.int64) if self._compiled else [0] * size

    def listed(self, vector: Any) -> list[int]:
        return cast(list[int], vector.tolist() if self._compiled else vector)
