"""Benchmarks. Each module has `measure`; docs/performance.md gives methods and figures."""
