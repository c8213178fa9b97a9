"""Which customers to offer which further product, by multivariate credibility."""
