"""``fit_life``: lifetime distributions from failures and survivors."""
