"""Flask routes for what Dash callbacks are too slow for. They are private to our own pages."""
