"""Storage: the catalog, its files and its marks."""
