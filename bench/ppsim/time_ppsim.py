"""Time an installed ppsim on an exported protocol, without its set-up.

Usage: time_ppsim.py FILE SEED TIME. Prints the seconds that the run took.
"""
import runpy
import sys
import time

from ppsim import Simulation

exported, seed, until = runpy.run_path(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])
simulation = Simulation(exported["init_config"], exported["rule"], transition_order="asymmetric", seed=seed)
start = time.perf_counter()
simulation.run(until, history_interval=until, stopping_interval=until, timer=False)
print(time.perf_counter() - start)
