def run(seed=None, time=None):
    """Runs for so long or, without a time, until all nodes share a belief or none can change."""
    from ppsim import Simulation

    # By default ppsim would also apply each rule with its two nodes swapped.
    sim = Simulation(init_config, rule, transition_order="asymmetric", seed=seed)
    if time is not None:
        sim.run(float(time), history_interval=float(time), stopping_interval=float(time), timer=False)
    while time is None and sim.time < max_time and not sim.simulator.silent and beliefs(sim) not in ({0}, {1}):
        sim.run(1.0, timer=False)
    return {"time": sim.time, "right": beliefs(sim) == {majority}, "config": {s: int(k) for s, k in sim.config_dict.items()}}


def beliefs(sim):
    return {belief[state] for state in sim.config_dict}


if __name__ == "__main__":
    import json
    import sys

    print(json.dumps(run(*(read(word) for read, word in zip((int, float), sys.argv[1:])))))
