FROM python:3.11.13-slim-bookworm

ENV PYTHONUNBUFFERED=1 \
    FRACTALEEG_LIBRARY=/library \
    NUMBA_CACHE_DIR=/library/compiled

COPY requirements.txt /source/
RUN pip install --no-cache-dir --no-deps setuptools==84.2.1 --requirement /source/requirements.txt

COPY . /source/
RUN pip install --no-cache-dir --no-deps --no-build-isolation /source \
    && useradd --uid 1000 --create-home fractaleeg \
    && install --directory --owner 1000 --mode 700 /library

USER 1000
VOLUME /library
EXPOSE 8050

# The password guards every route, so a server in good health answers 401.
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "from http.client import HTTPConnection as C; c = C('127.0.0.1', 8050); c.request('GET', '/'); raise SystemExit(c.getresponse().status != 401)"]

ENTRYPOINT ["fractaleeg", "serve", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
