"""Replications: random streams, the table-driven walk, and how their results are merged."""
