<?xml version="1.0" encoding="UTF-8"?>
<hazelcast xmlns="http://www.hazelcast.com/schema/config">
  <instance-name>calculator</instance-name>
  <!-- With no way to join a cluster, the member runs in this process. -->
  <network>
    <join>
      <auto-detection enabled="false"/>
      <multicast enabled="false"/>
    </join>
  </network>
  <cache name="sumCache">
    <expiry-policy-factory>
      <timed-expiry-policy-factory expiry-policy-type="CREATED" duration-amount="1" time-unit="MINUTES"/>
    </expiry-policy-factory>
  </cache>
  <map name="calculations">
    <eviction eviction-policy="LRU" max-size-policy="PER_NODE" size="1000"/>
  </map>
</hazelcast>
