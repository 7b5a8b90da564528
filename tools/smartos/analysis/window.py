"""The busy window: the least time in which a core can finish all that it is asked for."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from smartos.analysis.model import Part

# "No bound" is a number, so that it passes through sums and counts of jobs with no special case.
# It is so large that whatever it enters is beyond HORIZON, even divided by a period.
ENDLESS = 1 << 256
HORIZON = 1 << 80
MOST_STEPS = 100_000  # terms evaluated for one window, before a closed form takes over
STEPS_WHEN_LATE = 2_000

_ONE = 1 << 160


class Term(NamedTuple):
    """A cost that comes once a period, up to `jitter` late."""

    cost: int
    period: int
    jitter: int
    part: Part
    task: str = ""
    lock: str = ""


class Solution(NamedTuple):
    response: int  # ENDLESS if there is no bound
    window: int = ENDLESS  # from the start of the busy window to the end of the slowest job
    jobs: int = 1  # of the task's own, in that window
    steps: int = 1


def arrivals(window: int, period: int, jitter: int) -> int:
    return -((-window - jitter) // period)


def demand(terms: Sequence[Term], window: int) -> int:
    before = -window
    return -sum([(before - jitter) // period * cost for cost, period, jitter, _, _, _ in terms])


def is_overloaded(terms: Sequence[Term]) -> bool:
    """Whether the terms ask for more than all of the time."""
    low = sum(each.cost * _ONE // each.period for each in terms)
    if low <= _ONE < low + len(terms):
        return sum(Fraction(each.cost, each.period) for each in terms) > 1
    return low > _ONE


def solve(
    terms: Sequence[Term], once: int, own: Term | None = None, too_late: int = ENDLESS
) -> Solution:
    """The worst response of the jobs of `own`, which `terms` and `once` delay. With no `own`, the
    time to finish `once`. A response above `too_late` is not worth many steps."""
    cost, period, jitter = own[:3] if own else (0, ENDLESS, 0)
    if max([once, *[each.jitter for each in terms]]) >= HORIZON:
        return Solution(ENDLESS)
    spare = _ONE - sum([-(-each.cost * _ONE // each.period) for each in terms])
    if spare <= 0 or (own and cost * _ONE > spare * period and is_overloaded([*terms, own])):
        return Solution(ENDLESS)
    worst, steps, window, jobs, hyperperiod = Solution(0), 0, 0, 1, 0
    while steps < (STEPS_WHEN_LATE if worst.response > too_late else MOST_STEPS):
        steps += len(terms) + 8
        work = once + jobs * cost
        # No window is shorter than if the terms came evenly.
        window = max(window, work * _ONE // (spare + len(terms)), work)
        asked = work + demand(terms, window)
        if asked > window:
            window = asked
            continue
        response = jitter + window - (jobs - 1) * period
        if response > worst.response:
            worst = Solution(response, window, jobs)
        if jobs == 1 and response > period:
            hyperperiod = math.lcm(period, *(each.period for each in terms))
        # After a hyperperiod, no job fares worse than the one a hyperperiod before it.
        if response <= period or jobs * period == hyperperiod:
            return worst._replace(steps=steps)
        jobs += 1
    # Near full load the window may take too long to close. A term asks for at most its share of the
    # window and one cost more. That line bounds this job, and falls for each later one.
    bursts = sum(-(-each.cost * (each.period + each.jitter) // each.period) for each in terms)
    window = -(-(once + jobs * cost + bursts) * _ONE // spare)
    line = Solution(jitter + window - (jobs - 1) * period, window, jobs)
    return max(worst, line)._replace(steps=steps)
