# From the repository's root: docker build -f examples/products/Dockerfile -t products .

# The jars are fetched now, so that a container needs neither Maven nor a repository.
FROM maven:3.9-eclipse-temurin-21 AS jars
RUN for artifact in com.hazelcast:hazelcast:5.7.0 javax.cache:cache-api:1.1.1; do \
      mvn -B -q -C dependency:copy -Dartifact="$artifact" -DoutputDirectory=/opt/hazelcast/lib || exit; \
    done

FROM node:22-bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends openjdk-17-jre-headless tini \
    && rm -rf /var/lib/apt/lists/*
COPY --from=jars /opt/hazelcast /opt/hazelcast

WORKDIR /app
COPY . .
RUN npm ci --ignore-scripts --no-audit --no-fund

ENV HAZELCAST_HOME=/opt/hazelcast \
    JCACHE_JAVA_OPTS=-XX:MaxRAMPercentage=50 \
    TSX_TSCONFIG_PATH=/app/tsconfig.json \
    EXAMPLE_HOST=0.0.0.0 \
    PORT=8080
WORKDIR /app/examples/products
USER 1000
EXPOSE 8080 5701
# tini passes SIGTERM on, and reaps the member's watcher after a restart.
ENTRYPOINT ["tini", "--"]
CMD ["node", "--import", "tsx", "main.ts"]
