"""How files get into a library: folders, zips, uploads and downloads."""
