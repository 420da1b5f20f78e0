# Members ask the Kubernetes API for the endpoints of their headless service, in their own namespace.
hazelcast:
  cluster-name: products
  network:
    port:
      port: 5701
      auto-increment: false
    join:
      kubernetes:
        enabled: true
        service-name: products-hazelcast
        expose-externally: false
  map:
    products:
      backup-count: 1
      time-to-live-seconds: 600
      eviction:
        eviction-policy: LRU
        max-size-policy: USED_HEAP_PERCENTAGE
        size: 50
