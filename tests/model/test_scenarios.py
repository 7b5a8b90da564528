"""Every interleaving of the kernel's C, in small scenarios. `-s` shows the size of each."""

import random

import explorer
import pytest

SCENARIOS = explorer.read("scenarios.toml")


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name):
    """Each has a placement that is not large, so a planted fault's finding is never its own."""
    print(result := explorer.check(SCENARIOS[name]))
    assert not result.cut_off


@pytest.mark.soak
@pytest.mark.parametrize("name", [name for name, each in SCENARIOS.items() if "large" in each])
def test_large_scenario(name):
    """A placement that reaches the limit has been explored only in part."""
    scenario = SCENARIOS[name]
    chosen = explorer.placements_of(scenario, large=True)
    print(result := explorer.explore(scenario, chosen, limit=explorer.MOST_STATES))
    assert result.outcomes <= set(scenario["outcomes"])


def test_placements_are_the_partitions_of_the_actors():
    assert explorer.placements(3) == ["111", "112", "121", "122", "123"]
    assert len(explorer.placements(4)) == 15


def random_calls(chance):
    """A script that cannot get stuck: it waits for ever only for a lock above all that it holds."""
    calls, held = [], []
    for start in (0, 10, 20):
        calls += [f"sleep {start}"] if start else []
        for _ in range(chance.choice((0, 1, 1, 2))):
            time = chance.choice((0, start + 5, start + 5, start + 15))
            lock = chance.choice("aabq")
            if chance.random() < 0.35:
                others = [f"take {time}", "give", f"wait {time}", "set", "notify", "signal"]
                others += ["broadcast", f"send x {time}", f"receive x {time}", "yield"]
                calls.append(chance.choice([*others, f"priority {chance.randint(2, 6)}"]))
            elif lock in held:
                held.remove(lock)
                calls.append(f"unlock {lock}")
            elif all(each < lock for each in held) and chance.random() < 0.6:
                held.append(lock)
                calls.append(f"lock {lock}")
                calls += [f"await a {time}"] if held == ["a"] and chance.random() < 0.3 else []
            else:
                held.append(lock)
                calls.append(f"lock {lock} {time}")
    return "; ".join([*calls, *(f"unlock {lock}" for lock in held)])


def random_control(chance, names):
    """A script that controls the others, and leaves none suspended."""
    calls = []
    for start in (0, 10, 20):
        other = chance.choice(names)
        calls += [f"sleep {start}"] if start else []
        calls += chance.choice(
            (
                [],
                [f"abort {other}"],
                [f"assign {other} {chance.randint(2, 6)}"],
                [f"suspend {other}", f"sleep {start + chance.choice((0, 15))}", f"resume {other}"],
                [f"kill {other}"] if start == 20 else [],
            )
        )
    return "; ".join(calls)


def with_slices(chance, actor):
    """The same calls, mostly among equals, with a slice that may end at any step of one round."""
    start = chance.choice(("slice 5", "slice 15; busy 10", "yield"))
    return f"{chance.choice((3, 3, 3, 4))}: {start}; {actor.partition(': ')[2]}"


@pytest.mark.soak
@pytest.mark.parametrize("batch", range(12))
def test_random_scenarios(batch):
    """These list no outcomes, so the invariants judge them. Many reach the limit."""
    has_slices = batch >= 6
    sizes = (3, 3, 3, 3, 3, 4) if has_slices else (3, 3, 4)  # slices multiply the states
    explored = states = 0
    for seed in range(100 * batch, 100 * batch + 100):
        chance = random.Random(seed)
        names = "ABCD"[: chance.choice(sizes)]
        scenario = {name: f"{chance.randint(2, 6)}: {random_calls(chance)}" for name in names}
        if seed % 2:
            scenario[names[-1]] = f"{chance.randint(2, 7)}: {random_control(chance, names[:-1])}"
        if has_slices:
            scenario = {name: with_slices(chance, each) for name, each in scenario.items()}
        chosen = [chance.choice(explorer.placements(len(names)))]
        scenario["batches"] = chance.random() < 0.5
        scenario["tickets"] = chance.random() < 0.5
        result = explorer.explore(scenario, chosen, limit=300_000)
        stuck = [each for each in result.outcomes if "!" in each or "deadlock" in each]
        assert not stuck, f"seed {seed}: {scenario}, on {chosen}"
        explored += not result.cut_off
        states += result.states
    print(f"{explored} scenarios in full, {states} states")
    assert explored >= 30
