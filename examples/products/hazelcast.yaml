# Each copy of the service brings a member. Copies on this machine take ports 5701, 5702, … and find each other.
hazelcast:
  cluster-name: products
  network:
    port:
      port: 5701
      auto-increment: true
    join:
      tcp-ip:
        enabled: true
        member-list:
          - 127.0.0.1
  map:
    products:
      backup-count: 1
      time-to-live-seconds: 600
      eviction:
        eviction-policy: LRU
        max-size-policy: PER_NODE
        size: 100000
