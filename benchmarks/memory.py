import re
import resource
import sys
from pathlib import Path


def peak_megabytes() -> float:
    """This process's peak resident memory. On Linux, `getrusage` would start from its parent's."""
    status = Path("/proc/self/status")
    if status.exists() and (line := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(line[1]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
