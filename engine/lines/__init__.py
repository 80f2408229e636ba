"""Lines of 1 to 20 nodes, and an engineer's questions about them: sizing, and sweeps of scenarios."""
