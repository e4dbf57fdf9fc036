"""``fit_wind``: a Weibull distribution for a site's wind."""
