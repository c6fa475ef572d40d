"""What the Viewer and Scaling ask of one recording."""
