FROM python:3.12.12-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/sparecast && /opt/sparecast/bin/pip install --no-cache-dir /source

FROM python:3.12.12-slim-bookworm
COPY --from=build /opt/sparecast /opt/sparecast
RUN useradd --uid 10001 --home-dir /var/lib/sparecast --create-home sparecast
USER 10001
WORKDIR /var/lib/sparecast
ENV PATH=/opt/sparecast/bin:$PATH
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=90s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=8)"]
ENTRYPOINT ["sparecast"]
CMD ["serve", "/etc/sparecast/fleet.toml", "--state", "/var/lib/sparecast", "--host", "0.0.0.0"]
