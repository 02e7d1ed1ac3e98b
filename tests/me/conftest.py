from bench.conftest import play, write_case

__all__ = ["play", "write_case"]
