"""A trial solver, which shows what adding one takes: this folder, and one row in the table of solvers."""
