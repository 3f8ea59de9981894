"""Time an installed ppsim on three-state at p = 0.6, from set-up to consensus.

Usage: time_ppsim.py N SEED. Prints the seconds taken and the time of consensus.
"""
import sys
import time

from ppsim import Simulation

RULE = {
    ("A", "B"): ("A", "U"),
    ("B", "A"): ("B", "U"),
    ("A", "U"): ("A", "A"),
    ("B", "U"): ("B", "B"),
}

n, seed = int(sys.argv[1]), int(sys.argv[2])
ones = n // 10 * 6
start = time.perf_counter()
simulation = Simulation({"A": n - ones, "B": ones}, RULE, transition_order="asymmetric", seed=seed)
simulation.run(timer=False)  # until no reaction is left
seconds = time.perf_counter() - start
if simulation.config_dict.get("B") != n:
    sys.exit("ppsim stopped short of consensus")
print(seconds, simulation.time)
