import heapq

import numpy as np
import pytest
from scipy import stats

from cloudrev.market import simulate_capacity


def customer_by_customer(capacity, load, hours, rng):
    """The same system with every arrival, departure and bid, observed once an hour."""
    guaranteed, spot, seen = [], [], []
    for hour in range(hours):
        for now in np.sort(rng.uniform(hour, hour + 1, rng.poisson(load * capacity))):
            while guaranteed and guaranteed[0] < now:
                heapq.heappop(guaranteed)
            if len(guaranteed) < capacity:
                heapq.heappush(guaranteed, now + rng.exponential())
        arrivals = rng.uniform(hour, hour + 1, rng.poisson(0.8 * capacity))
        spot += [(now + rng.exponential(), rng.uniform(0.1, 1)) for now in arrivals]
        spot = [(leaves, bid) for leaves, bid in spot if leaves > hour + 1]
        spare = capacity - sum(leaves > hour + 1 for leaves in guaranteed)
        losers = sorted((bid for _, bid in spot), reverse=True)[spare:]
        seen.append((spare, losers[0] if losers else 0.1))
    return np.array(seen[10:]).T


@pytest.mark.parametrize("load", [0.3, 0.95])
def test_the_fast_simulation_matches_one_with_every_customer(load):
    spare, price = customer_by_customer(20, load, 4000, np.random.default_rng(1))
    run = simulate_capacity(20, load=load, hours=4000)
    for fast, slow in [(run.spare, spare), (run.price, price)]:
        assert (fast.mean(), fast.std()) == pytest.approx((slow.mean(), slow.std()), rel=0.06)


def test_spare_capacity_follows_erlangs_law():
    busy = 30 - simulate_capacity(30, load=0.9, hours=4000).spare
    erlang = stats.poisson.cdf(np.arange(31), 27) / stats.poisson.cdf(30, 27)
    assert [np.mean(busy <= k) for k in range(31)] == pytest.approx(erlang, abs=0.02)


def test_swings_fall_as_the_square_root():
    small, large = simulate_capacity(1000), simulate_capacity(100_000)
    assert large.spare_swing == pytest.approx(np.sqrt(0.6 / 100_000) / 0.4, rel=0.1)
    assert small.price_swing / large.price_swing == pytest.approx(10, rel=0.15)


@pytest.mark.parametrize(
    ("name", "value"), [("capacity", 2.5), ("capacity", 0), ("load", 2), ("spot_stay", 0)]
)
def test_bad_arguments(name, value):
    with pytest.raises(ValueError, match=f"{name} must"):
        simulate_capacity(**{"capacity": 10, name: value})
