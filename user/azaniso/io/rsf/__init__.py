"""Madagascar's regularly sampled format (RSF): headers, samples and tables."""
