"""Builds the line controllers in place. `python -m tests.clients.build` does so ahead of the tests."""

import fcntl
import os
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOOLS = {
    "node": ["node", "npm"],
    "cpp": ["cmake", "c++", "protoc", "grpc_cpp_plugin"],
    "java": ["java", "javac", "jar", "protoc", "grpc_java_plugin"],
}
_LIBRARY_CHECKS = {
    "cpp": [
        "c++",
        "-E",
        "-include",
        "grpcpp/grpcpp.h",
        "-include",
        "google/protobuf/message.h",
        "-x",
        "c++",
        os.devnull,
    ],
    "java": [ROOT / "clients/java/build.sh", "--check"],
}


def missing_tools(language):
    missing, check = [tool for tool in TOOLS[language] if not shutil.which(tool)], _LIBRARY_CHECKS.get(language)
    if not missing and check and subprocess.run(check, capture_output=True).returncode:
        return [f"the gRPC and protobuf libraries for {language}"]
    return missing


def build(language):
    """The command that runs a controller. One process builds while others wait, and only what changed."""
    folder = ROOT / "clients" / language
    (folder / "build").mkdir(exist_ok=True)
    with (folder / "build" / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        return {"node": _node, "cpp": _cpp, "java": _java}[language](folder)


def _node(folder):
    installed, main = folder / "node_modules/.package-lock.json", folder / "build/main.js"
    if _stale(installed, folder.glob("package*.json")):
        _run(folder, "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier")
    if _stale(main, [installed, *folder.glob("*.json"), *folder.glob("src/*"), *ROOT.glob("proto/**/*")]):
        _run(folder, "npm", "run", "build", "--no-update-notifier")
    return ["node", main]


def _cpp(folder):
    if not (folder / "build/cmake_install.cmake").exists():
        _run(folder, "cmake", "-B", "build", "-DCMAKE_COMPILE_WARNING_AS_ERROR=ON")
    _run(folder, "cmake", "--build", "build", "--parallel", str(os.cpu_count()))
    return [folder / "build/line-controller"]


def _java(folder):
    jar = folder / "build/line-controller.jar"
    if _stale(jar, [folder / "build.sh", *folder.glob("src/*"), *ROOT.glob("proto/**/*")]):
        _run(folder, "./build.sh")
    return ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-jar", jar]


def _stale(product, sources):
    return not product.exists() or any(path.stat().st_mtime > product.stat().st_mtime for path in sources)


def _run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}"


if __name__ == "__main__":
    for language in TOOLS:
        print(*build(language))
