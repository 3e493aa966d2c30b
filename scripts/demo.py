"""Start a throwaway server on loopback, stream an order through it, and show the plan."""

import subprocess
import sys
import tempfile


def main(order: str) -> int:
    print("Starting a server. The very first order waits while its part of the solver is compiled.", flush=True)
    with tempfile.TemporaryDirectory() as data, tempfile.TemporaryFile("w+") as log:
        command = [sys.executable, "-m", "cutcore_server", "--listen", "127.0.0.1:0", "--data", data]
        with subprocess.Popen([*command, "--workers", "1"], stdout=subprocess.PIPE, stderr=log, text=True) as server:
            try:
                ready = next((line for line in server.stdout or [] if line.startswith("listening on ")), None)
                if ready is None:
                    log.seek(0)
                    sys.exit(f"The server did not start:\n{log.read()}")
                arguments = ["submit", order, "--server", ready.split()[-1]]
                print(f"{ready}\n$ cutcore-client {' '.join(arguments)}", flush=True)
                status = subprocess.call([sys.executable, "-m", "cutcore_client", *arguments])
            finally:
                server.terminate()
    print(
        "\nThe server has been stopped. To see plans improve in the dashboard, run `make serve`,"
        "\nopen http://127.0.0.1:8080, and drop a file from examples/ on the page."
    )
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(130)
