<?xml version="1.0" encoding="UTF-8"?>
<ehcache>
  <!-- The recent events of the 10,000 most recently active users, kept for a day after a user's last visit. -->
  <cache name="events"
         maxEntriesLocalHeap="10000"
         timeToIdleSeconds="86400"
         memoryStoreEvictionPolicy="LRU"/>
</ehcache>
