"""The `cutcore.v1` messages and gRPC stubs, which scripts/stubs.sh generates from proto/."""
