"""Exact answers: linear systems on a lattice, solved by nested dissection without pivoting."""
