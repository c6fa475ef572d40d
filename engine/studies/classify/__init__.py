"""StationPlot's classifier (Pratiher et al. 2018)."""
