"""The plain way to page EEG in Dash: a callback that filters the samples and returns a figure."""

import socket
import sys

import numpy as np
import plotly.graph_objects as go
import waitress
from dash import Dash, Input, Output, dcc, html
from scipy.signal import butter, sosfiltfilt

import fractaleeg as fe

recording = fe.read(sys.argv[1])
sfreq = recording.rates_hz[0]
sections = butter(2, (1, 70), "bandpass", fs=sfreq, output="sos")

app = Dash(__name__, assets_folder="none")
graph = dcc.Graph(id="graph", style={"height": 740}, config={"displayModeBar": False})
app.layout = html.Div([html.Button(id="next", n_clicks=0), graph])
app.index_string = app.index_string.replace(
    "</body>",
    """<script>
    document.addEventListener("keydown", () => document.getElementById("next").click());
    const waiting = setInterval(() => {
        const plot = document.querySelector(".js-plotly-plot");
        if (plot?.layout?.meta === undefined) return;
        const drawn = () => (document.body.dataset.start = plot.layout.meta);
        clearInterval(waiting);
        plot.on("plotly_afterplot", drawn);
        drawn();
    }, 50);
    </script></body>""",
)


@app.callback(Output("graph", "figure"), Input("next", "n_clicks"))
def page(number: int) -> go.Figure:
    start = 10 * number
    block = sosfiltfilt(sections, recording.block(range(len(recording.labels)), start, start + 10))
    traces = [
        go.Scatter(x0=start, dx=1 / sfreq, y=(row - 100 * n).astype(np.float32), line_width=1)
        for n, row in enumerate(block)
    ]
    return go.Figure(traces, {"showlegend": False, "meta": start})


listener = socket.create_server(("127.0.0.1", 0))
print(f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
waitress.serve(app.server, sockets=[listener])
