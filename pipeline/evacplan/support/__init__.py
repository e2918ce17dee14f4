"""What knows nothing of evacuations: arrays, the solver, the journal, the cache, progress."""
