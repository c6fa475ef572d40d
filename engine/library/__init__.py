"""What the user has stored, what has been computed from it, and the jobs that compute the rest."""
