"""Solids from CAD: what they are, how they lie, where their notches are, and their tetrahedra."""
