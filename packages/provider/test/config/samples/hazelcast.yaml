hazelcast:
  cluster-name: café
  properties:
    hazelcast.logging.type: none
  lite-member:
    enabled: true
  member-attributes:
    zone:
      value: north
  network:
    port: { port: 5801, auto-increment: false, port-count: 20 }
    public-address: 127.0.0.1:5801
    outbound-ports: [33000-33100, 34000]
    interfaces:
      enabled: true
      interfaces: [127.0.0.*]
    memcache-protocol:
      enabled: true
    join:
      auto-detection:
        enabled: false
      tcp-ip:
        enabled: false
        connection-timeout-seconds: 3
        member-list:
          - 127.0.0.1:5801
          - 127.0.0.1:5802
      kubernetes:
        enabled: false
        namespace: shop
  map:
    products:
      time-to-live-seconds: 60
      max-idle-seconds: 20
      backup-count: 2
      in-memory-format: OBJECT
      eviction: { size: 100, max-size-policy: PER_NODE, eviction-policy: LFU }
      near-cache:
        time-to-live-seconds: 5
      map-store:
        enabled: true
        initial-mode: EAGER
        class-name: com.example.ProductStore
        write-delay-seconds: 2
        properties:
          table: products
      indexes:
        - type: HASH
          attributes: [name]
      entry-listeners:
        - class-name: com.example.Audit
          include-value: false
      event-journal: { enabled: true, capacity: 500 }
  cache:
    sum*:
      key-type:
        class-name: java.lang.Integer
      expiry-policy-factory:
        timed-expiry-policy-factory:
          expiry-policy-type: CREATED
          duration-amount: 1
          time-unit: MINUTES
  queue:
    jobs: { max-size: 10 }
  topic:
    news: { global-ordering-enabled: true }
  multimap:
    tags: { value-collection-type: LIST }
  flake-id-generator:
    ids: { prefetch-count: 5 }
