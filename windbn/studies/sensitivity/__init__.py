"""``sensitivity``: which parameters and factors move the reliability most."""
