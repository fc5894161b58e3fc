"""What lab/benchmark and lab/distance share."""
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IFCP = os.environ.get("IFCP", str(ROOT / "bin/ifcp"))


def output(*words) -> str:
    return subprocess.check_output([str(word) for word in words], text=True, timeout=300)


def report(figure: str, value: str) -> None:
    print(f"{figure}: {value}", flush=True)


def spread(values: list[float], digits: int = 2) -> str:
    return f"{statistics.median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def await_health(port: int) -> None:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(1500):
        with contextlib.suppress(OSError), opener.open(f"http://127.0.0.1:{port}/health", timeout=5):
            return
        time.sleep(0.02)
    sys.exit(f"nothing became healthy on port {port}")


class Programs(contextlib.ExitStack):
    """Processes with their logs in a new directory. Leaving it ends them."""

    def __init__(self, parent: Path):
        super().__init__()
        self.directory = Path(tempfile.mkdtemp(dir=parent))
        self.environment = dict(os.environ)

    def spawn(self, command, **streams) -> subprocess.Popen:
        process = self.enter_context(subprocess.Popen(list(map(str, command)), env=self.environment, **streams))
        self.callback(process.terminate)
        return process

    def start(self, name: str, *command) -> subprocess.Popen:
        log = self.enter_context(open(self.directory / f"{name}.log", "w"))
        return self.spawn(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)


def isolate() -> None:
    """Starts this program again in a network namespace of its own."""
    if not os.environ.get("BENCHMARK_ISOLATED"):
        output(IFCP, "--version")
        os.execvpe("unshare", ["unshare", "--net", sys.executable, *sys.argv], {**os.environ, "BENCHMARK_ISOLATED": "1"})
    output("ip", "link", "set", "lo", "up")
