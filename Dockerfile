FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY yure yure
COPY worker worker
COPY app app
COPY migrations migrations
RUN python -m venv /opt/yure \
    && /opt/yure/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home yure \
    && install --directory --owner yure /data /region
COPY --from=build /opt/yure /opt/yure
ENV PATH=/opt/yure/bin:$PATH \
    PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=4)"]
ENTRYPOINT ["yure"]
CMD ["serve", "--region", "/region/region.yure", "--data", "/data", "--host", "0.0.0.0", "--port", "8000"]
