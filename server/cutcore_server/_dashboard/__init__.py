"""The dashboard: one page, its HTTP interface, and metrics."""

from .server import serve_dashboard

__all__ = ["serve_dashboard"]
