"""Any solid that is loaded at its two ends, on curved tetrahedra."""
