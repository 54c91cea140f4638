"""Runs `anpi backup` and `anpi restore` as an operator does."""

import os
import subprocess
import sys

PASSPHRASE = "a passphrase for the drill"


def anpi(*words, passphrase=PASSPHRASE, **variables):
    env = os.environ | {"ANPI_BACKUP_PASSPHRASE": passphrase} | variables
    command = [sys.executable, "-m", "anpi", *words]
    return subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300)


def done(result):
    assert (result.returncode, result.stderr) == (0, ""), result.stderr
    return result.stdout


def failed(result):
    assert (result.returncode, "Traceback" in result.stderr) == (2, False), result.stdout + result.stderr
    return result.stderr
