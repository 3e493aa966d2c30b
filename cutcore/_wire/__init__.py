"""Conversions between the library's types and the `cutcore.v1` messages. Needs protobuf, but not gRPC."""
