"""The cutcore service. Its public interface is the `cutcore-server` command and `cutcore.v1`."""

__all__: list[str] = []
