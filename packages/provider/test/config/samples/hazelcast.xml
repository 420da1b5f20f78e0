<?xml version="1.0" encoding="UTF-8"?>
<hazelcast xmlns="http://www.hazelcast.com/schema/config">
  <cluster-name>café</cluster-name>
  <properties>
    <property name="hazelcast.logging.type">none</property>
  </properties>
  <lite-member enabled="true"/>
  <member-attributes>
    <attribute name="zone">north</attribute>
  </member-attributes>
  <network>
    <port auto-increment="false" port-count="20">5801</port>
    <public-address>127.0.0.1:5801</public-address>
    <outbound-ports><ports>33000-33100,34000</ports></outbound-ports>
    <interfaces enabled="true"><interface>127.0.0.*</interface></interfaces>
    <memcache-protocol enabled="true"/>
    <join>
      <auto-detection enabled="false"/>
      <tcp-ip enabled="false" connection-timeout-seconds="3">
        <member-list>
          <member>127.0.0.1:5801, 127.0.0.1:5802</member>
        </member-list>
      </tcp-ip>
      <kubernetes enabled="false"><namespace>shop</namespace></kubernetes>
    </join>
  </network>
  <map name="products">
    <time-to-live-seconds>60</time-to-live-seconds>
    <max-idle-seconds>20</max-idle-seconds>
    <backup-count>2</backup-count>
    <in-memory-format>OBJECT</in-memory-format>
    <eviction size="100" max-size-policy="PER_NODE" eviction-policy="LFU"/>
    <near-cache><time-to-live-seconds>5</time-to-live-seconds></near-cache>
    <map-store enabled="true" initial-mode="EAGER">
      <class-name>com.example.ProductStore</class-name>
      <write-delay-seconds>2</write-delay-seconds>
      <properties><property name="table">products</property></properties>
    </map-store>
    <indexes>
      <index type="HASH"><attributes><attribute>name</attribute></attributes></index>
    </indexes>
    <entry-listeners>
      <entry-listener include-value="false">com.example.Audit</entry-listener>
    </entry-listeners>
    <event-journal enabled="true"><capacity>500</capacity></event-journal>
  </map>
  <cache name="sum*">
    <key-type class-name="java.lang.Integer"/>
    <expiry-policy-factory>
      <timed-expiry-policy-factory expiry-policy-type="CREATED" duration-amount="1" time-unit="MINUTES"/>
    </expiry-policy-factory>
  </cache>
  <queue name="jobs"><max-size>10</max-size></queue>
  <topic name="news"><global-ordering-enabled>true</global-ordering-enabled></topic>
  <multimap name="tags"><value-collection-type>LIST</value-collection-type></multimap>
  <flake-id-generator name="ids"><prefetch-count>5</prefetch-count></flake-id-generator>
</hazelcast>
