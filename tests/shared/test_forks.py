"""Each case runs in a process of its own, since pytest's has threads."""

import signal
import subprocess
import sys

_START = """
import itertools, os
from shared.forks import run_interleaved
from shared.problems import Problem, not_found
from shared.translations.phrases import _
"""


def printed(program):
    return subprocess.run([sys.executable, "-c", _START + program], capture_output=True, text=True, timeout=60)


def test_results_come_in_turn_and_from_other_processes():
    result = printed("""
found = list(run_interleaved(lambda share: ((n, os.getpid()) for n in range(share, 7, 3)), 3))
print([n for n, _ in found], len({pid for _, pid in found} - {os.getpid()}))
""")
    assert result.stdout == "[0, 1, 2, 3, 4, 5, 6] 3\n"


def test_a_share_that_is_refused_fails_or_dies_is_not_taken_for_finished():
    result = printed("""
def refused(share):
    raise not_found(_("None."))

for work in (refused, lambda share: os._exit(0) if share else [1], lambda share: [1 / share]):
    try:
        list(run_interleaved(work, 2))
    except Problem as problem:
        print(problem.status)
    except RuntimeError as fault:
        print(fault)
""")
    assert result.stdout.splitlines() == ["404", "503", "A share of the work raised ZeroDivisionError."]


def test_the_shares_end_quietly_when_their_parent_is_killed():
    """They hold the output open, so this returns only once they have ended."""
    result = printed("""
results = run_interleaved(lambda share: itertools.repeat(bytes(100_000), 1000), 3)
next(results)
os.kill(os.getpid(), 9)
""")
    assert (result.returncode, result.stderr) == (-signal.SIGKILL, "")
