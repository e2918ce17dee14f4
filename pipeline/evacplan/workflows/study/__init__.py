"""`evacplan study`: a grid of cases, run on local processes or on a cluster."""
