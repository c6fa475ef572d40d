"""Everything that computes or stores. It knows nothing of Dash, Plotly or Flask."""
