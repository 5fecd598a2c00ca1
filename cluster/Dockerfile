# In the checkout's root: docker build -f cluster/Dockerfile -t fairtt .
FROM python:3.12-slim

# KubeRay's health probes call wget.
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml README.md cluster/constraints.txt /source/
COPY fairtt /source/fairtt
# The constraints hold Ray to the `rayVersion` of rayjob.yaml.
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[cluster]" && rm -r /source

RUN useradd --create-home --uid 1000 fairtt
USER fairtt
WORKDIR /home/fairtt
COPY cluster/sweeps sweeps
ENV RAY_USAGE_STATS_ENABLED=0
CMD ["fairtt-dist", "--help"]
