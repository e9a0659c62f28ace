"""Any plane or turned outline: its pieces, its checks, its notches, its cross-sections and its mesh."""
