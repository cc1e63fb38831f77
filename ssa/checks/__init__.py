"""Whether to trust a result. Each doubt is logged as a warning, with its remedy."""
