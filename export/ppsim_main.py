def run(seed=None, time=None):
    """Runs for so long or, without a time, until the beliefs are settled or max_time has passed."""
    config, now = init_config, 0.0
    if silent(config):  # ppsim cannot load a table in which nothing ever happens
        now = float(time or 0)
    elif time is not None:
        sim = simulation(seed)
        now = advance(sim, float(time))
        config = sim.config_dict
    else:
        sim = simulation(seed)
        while now < max_time and not settled(config):
            # Looking so often places the end to within 1/16 or 1%, whichever is more.
            now = (watch if once else advance)(sim, min(max(1 / 16, now / 128), max_time - now))
            config = sim.config_dict
    return {
        "time": now,
        "right": right(config),
        "settled": settled(config),
        "config": {state: int(nodes) for state, nodes in config.items()},
    }


def advance(sim, time):
    """Runs for so much longer, and returns the time that it has reached."""
    sim.run(time, history_interval=time, stopping_interval=time, timer=False)
    return sim.time


def watch(sim, time):
    """Is advance, but stops at the first call that meets the goal, however briefly that lasts."""
    engine = sim.simulator
    end = engine.t + max(1, round(time * engine.n))
    while engine.t < end and not engine.silent and (lacking := shortfall(sim.config_dict)) > 0:
        if engine.do_gillespie:
            engine.get_enabled_reactions()
            engine.gillespie_step(end)  # one change
        else:
            # A call changes two nodes at most, so no earlier call of these can meet the goal.
            engine.run(min(end, engine.t + (lacking + 1) // 2))
    return engine.t / engine.n


def outcomes(a, b):
    law = rule.get((a, b), (a, b))
    return list(law) if isinstance(law, dict) else [law]


def shortfall(config):
    """Tells how many more nodes would have to be right. With no node to count, none would."""
    counted = {state: int(nodes) for state, nodes in config.items() if state not in exempt}
    believers = (sum(nodes for state, nodes in counted.items() if belief[state] == bit) for bit in winners)
    needed = -(-share[0] * sum(counted.values()) // share[1])  # rounded up
    return needed - max(believers)


def right(config):
    """Tells whether the goal is met."""
    return shortfall(config) <= 0


def silent(config):
    """Tells whether no call can change the counts."""
    pairs = ((a, b) for a in config for b in config if a != b or config[a] > 1)
    return all(sorted(to) == sorted(pair) for pair in pairs for to in outcomes(*pair))


def settled(config):
    """Tells whether it is certain that right(config) is the outcome of the run."""
    if silent(config) or once and right(config):
        return True
    states, known = list(config), set(config)
    beliefs = {belief[state] for state in states if state not in exempt}
    can_leave = False  # whether a call can lower the number of counted nodes
    for i, a in enumerate(states):  # the list grows meanwhile, to all states that can still arise
        if len(beliefs) > 1:
            return False
        for b in states[: i + 1]:
            for to in outcomes(a, b) + outcomes(b, a):
                can_leave |= sum(state in exempt for state in to) > (a in exempt) + (b in exempt)
                for state in set(to) - known:
                    states.append(state)
                    known.add(state)
                    if state not in exempt:
                        beliefs.add(belief[state])
    if beliefs <= set(winners):
        return True
    # Every counted node is wrong for ever, so the goal is met just when there is none.
    return not right(config) and not can_leave


def require_ppsim():
    """Stops unless ppsim is a version whose simulator can be subclassed, which that of 1.0 cannot."""
    try:
        import ppsim
    except ModuleNotFoundError as error:
        if error.name != "ppsim":
            raise
        found = "none is installed"
    else:
        # In 0.1 the version is a string of this name. From 1.0 on it is __version__.
        version = getattr(ppsim, "version", None)
        if version == "0.1.6":
            return
        found = "this Python has " + str(version if isinstance(version, str) else getattr(ppsim, "__version__", "another version"))
    raise SystemExit(
        f"This file needs ppsim 0.1.6, and {found}. In a new virtual environment, run:\n"
        '  pip install "cython<3" "numpy<2" "setuptools<70" wheel pandas natsort tqdm matplotlib seaborn ipywidgets\n'
        "  pip install --no-deps --no-build-isolation git+https://github.com/UC-Davis-molecular-computing/ppsim"
    )


def simulation(seed=None):
    """Returns a ppsim.Simulation of the protocol, with three faults of ppsim 0.1.6 mended."""
    import math

    require_ppsim()
    import numpy
    from ppsim import Simulation
    from ppsim.simulator import SimulatorMultiBatch

    rng = numpy.random.default_rng(numpy.random.SeedSequence(seed).spawn(1)[0])

    class Simulator(SimulatorMultiBatch):
        def get_enabled_reactions(self):
            # ppsim lists the possible rules when a state arises or dies out, and so misses X + X
            # when a second X arises. Listed for a single X too, that rule has rate 0 until then.
            counts = numpy.asarray(self.config)
            single = counts == 1
            counts[single] = 2
            super().get_enabled_reactions()
            counts[single] = 1

        def gillespie_step(self, t_max=0):
            # ppsim draws the calls until the next change as a 64-bit integer, and if that
            # overflows, makes the change at once. At a chance of 1e-17 it does so once in e^92.
            chance = self.get_total_propensity() / (self.n * (self.n - 1) / 2)
            if not (0 < chance < 1e-17 and t_max > 0):
                super().gillespie_step(t_max)
                return
            start, wait = self.t, rng.exponential() / chance
            if wait > t_max - start:
                self.t = t_max
                return
            super().gillespie_step()
            self.t = start + math.ceil(wait)

        def multibatch_step(self, t_max=0):
            # Batches are measurably off at 3 nodes. Among few nodes, exact steps cost little.
            if self.n < 100:
                self.get_enabled_reactions()
                self.gillespie_step(t_max)
            else:
                super().multibatch_step(t_max)

    class Mended(Simulation):
        def initialize_simulator(self, config):
            if self._method is SimulatorMultiBatch:
                self._method = Simulator
            super().initialize_simulator(config)

    # By default ppsim would also apply each rule with its two nodes swapped.
    return Mended(init_config, rule, transition_order="asymmetric", seed=seed)


if __name__ == "__main__":
    import json
    import sys

    print(json.dumps(run(*(read(word) for read, word in zip((int, float), sys.argv[1:])))))
