import signal
import subprocess
import sys
import time

import pytest

# Each call would run for many minutes, so the process can only end because its threads were stopped.
PROGRAM = """
import signal, sigcat
from sigcat._paper.data.planted import planted
signal.signal(signal.SIGINT, signal.default_int_handler)
run = lambda X, effort: {call}
run(planted(100, 20, 6, 1, 0.0, 0)[0], 2)
X = planted(1_000_000, 20, 6, 1, 0.0, 0)[0]
print(flush=True)
run(X, 2000)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "call",
    [
        "sigcat.KSigCat(effort, search='paper').fit(X)",
        "sigcat.KSigCat(effort, search='thorough').fit(X)",
        "sigcat.significance_test(X, 8, n_resamples=effort**2)",
    ],
)
def test_ctrl_c_stops_the_kernels(call):
    command = [sys.executable, "-c", PROGRAM.format(call=call)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=30)[1]
        finally:
            process.kill()
