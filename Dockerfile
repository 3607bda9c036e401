# Any image with Python 3.14 or later and its venv module will do.
ARG BASE_IMAGE=python:3.14-slim

FROM ${BASE_IMAGE} AS build
# 1 compiles the order path, which takes minutes and needs a base with apt. 0 leaves it plain.
ARG BUMPEX_COMPILE=1
# The C compiler's -O level. 0 builds sooner, and runs slower.
ARG BUMPEX_OPTIMIZE=2
RUN [ "$BUMPEX_COMPILE" = 0 ] || { apt-get update \
    && apt-get install -y --no-install-recommends gcc libc6-dev python3-dev; }
COPY . /source
RUN python3 -m venv /opt/bumpex \
    && /opt/bumpex/bin/pip install --no-cache-dir -c /source/constraints.txt /source

FROM ${BASE_IMAGE}
COPY --from=build /opt/bumpex /opt/bumpex
COPY examples /opt/bumpex/examples
# For --data-dir. A new volume that is mounted here takes this owner.
RUN mkdir /data && chown 10001:10001 /data
ENV PATH=/opt/bumpex/bin:/usr/local/bin:/usr/bin:/bin \
    BUMPEX_HOST=0.0.0.0
USER 10001:10001
WORKDIR /tmp
EXPOSE 9878 9870 8080
# To move the control API, set BUMPEX_HTTP_PORT, which this check follows.
HEALTHCHECK --interval=5s --timeout=3s --start-period=30s \
    CMD ["python3", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ.get('BUMPEX_HTTP_PORT') or 8080), timeout=2); c.request('GET', '/health'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["bumpex"]
CMD ["serve"]
