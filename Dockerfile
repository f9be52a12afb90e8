FROM python:3.11-slim AS build
# With a compiler at hand, the install compiles the order path.
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev
COPY . /source
RUN python -m venv /opt/vistula && /opt/vistula/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
RUN useradd --system --uid 10001 vistula && install -d -o vistula /data
COPY --from=build /opt/vistula /opt/vistula
ENV PATH=/opt/vistula/bin:$PATH
USER vistula
VOLUME /data
EXPOSE 9878 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["vistula", "ctl", "get", "/api/health"]
ENTRYPOINT ["vistula", "serve", "--host", "0.0.0.0", "--data", "/data"]
