#!/bin/sh
# Regenerate the Python stubs in cutcore/v1 or, with --check, fail if they are not current.
# Stubs refuse runtimes older than their generator, so it is pinned, in an environment of its own.
set -eu
cd "$(dirname "$0")/.."
case "${1:-}" in "" | --check) ;; *) echo "usage: $0 [--check]" >&2; exit 2 ;; esac

version=1.81.1
venv=build/stubs-$version
if [ ! -e "$venv/ready" ]; then
    "${PYTHON:-python3}" -m venv "$venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "grpcio-tools==$version"
    touch "$venv/ready"
fi

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
protoc() { "$venv/bin/python" -m grpc_tools.protoc -Iproto "$@"; }
protoc --python_out="$out" --pyi_out="$out" proto/cutcore/v1/*.proto
protoc --grpc_python_out="$out" proto/cutcore/v1/service.proto

if [ "${1:-}" = --check ]; then
    diff -ru -x __init__.py -x __pycache__ cutcore/v1 "$out/cutcore/v1" ||
        { echo "the stubs are out of date: run scripts/stubs.sh" >&2; exit 1; }
else
    rm -f cutcore/v1/*_pb2*
    cp "$out"/cutcore/v1/* cutcore/v1/
fi
