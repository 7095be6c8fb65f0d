"""Random user actions in the real window: python -m tests.gui.random_actions 10000 --seed 3."""

import argparse
import sys

from tests.gui.random_actions.supervisor import supervise

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("actions", type=int)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--patience", type=float, default=120, help="seconds that count as a hang")
given = parser.parse_args()
outcome = supervise(given.actions, given.seed, given.patience)
print(outcome.report)
sys.exit(not outcome.passed)
