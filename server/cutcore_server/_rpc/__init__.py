"""The gRPC front of the job manager."""
