spring:
  cache:
    cache-names: products
    caffeine:
      spec: maximumSize=1000,expireAfterWrite=10m
    redis:
      time-to-live: 10m
tracing:
  prefix: '->'
