FROM python:3.11-slim AS build
# 1 compiles the order path or fails the build. 0 gives the plain Python form, which builds sooner.
ARG VISTULA_COMPILE=1
RUN [ "$VISTULA_COMPILE" = 0 ] || \
    (apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev)
COPY . /source
RUN python -m venv /opt/vistula && /opt/vistula/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
RUN useradd --system --uid 10001 vistula && install -d -o vistula /data
COPY --from=build /opt/vistula /opt/vistula
ENV PATH=/opt/vistula/bin:$PATH
USER vistula
VOLUME /data
EXPOSE 9878 8080
# It follows VISTULA_URL and VISTULA_CA, which a venue that serves HTTPS must set.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["vistula", "ctl", "get", "/api/health"]
ENTRYPOINT ["vistula", "serve", "--host", "0.0.0.0", "--data", "/data"]
