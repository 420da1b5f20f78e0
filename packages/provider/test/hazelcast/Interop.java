import com.hazelcast.cache.HazelcastCachingProvider;
import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.core.EntryEvent;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.HazelcastJsonValue;
import com.hazelcast.map.IMap;
import com.hazelcast.map.listener.*;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.Serializable;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.*;
import javax.cache.event.*;
import javax.cache.expiry.*;

/**
 * A Java JCache client that a test drives. It takes one tab-separated command a line and answers with one line. Keys
 * and values are written as Type:text.
 */
public class Interop {
    public record Address(String city) {}

    public record Person(String name, int age, long id, Address address) {}

    static final List<String> events = new CopyOnWriteArrayList<>();
    static HazelcastInstance client;
    static CacheManager manager;

    public static class Recorder
            implements CacheEntryCreatedListener<Object, Object>, CacheEntryUpdatedListener<Object, Object>,
            CacheEntryRemovedListener<Object, Object>, Serializable {
        public void onCreated(Iterable<CacheEntryEvent<?, ?>> batch) { record(batch); }
        public void onUpdated(Iterable<CacheEntryEvent<?, ?>> batch) { record(batch); }
        public void onRemoved(Iterable<CacheEntryEvent<?, ?>> batch) { record(batch); }

        private void record(Iterable<CacheEntryEvent<?, ?>> batch) {
            batch.forEach(event -> events.add(event.getEventType() + " " + show(event.getKey()) + " " + show(event.getValue())));
        }
    }

    static class MapRecorder
            implements EntryAddedListener<Object, Object>, EntryUpdatedListener<Object, Object>,
            EntryRemovedListener<Object, Object> {
        public void entryAdded(EntryEvent<Object, Object> event) { record("CREATED", event, event.getValue()); }
        public void entryUpdated(EntryEvent<Object, Object> event) { record("UPDATED", event, event.getValue()); }
        public void entryRemoved(EntryEvent<Object, Object> event) { record("REMOVED", event, event.getOldValue()); }

        private void record(String type, EntryEvent<Object, Object> event, Object value) {
            events.add(type + " " + show(event.getKey()) + " " + show(value));
        }
    }

    interface Replace {
        boolean ifSame(Object key, Object expected, Object value);
    }

    public static void main(String[] args) throws Exception {
        ClientConfig config = new ClientConfig().setClusterName(args[0]).setClassLoader(Interop.class.getClassLoader());
        config.setProperty("hazelcast.logging.type", "none");
        config.getNetworkConfig().addAddress(args[1].split(",")).getAutoDetectionConfig().setEnabled(false);
        client = HazelcastClient.newHazelcastClient(config);
        manager = Caching.getCachingProvider(HazelcastCachingProvider.CLIENT_CACHING_PROVIDER)
                .getCacheManager(null, null, HazelcastCachingProvider.propertiesByInstanceItself(client));

        PrintStream output = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = input.readLine()) != null; ) {
            String[] words = line.split("\t", -1);
            try {
                output.println(words[1].equals("events") ? String.join(", ", events) : words[0].equals("map") ? onMap(words) : onCache(words));
            } catch (Exception error) {
                output.println("failed: " + error.toString().replace('\n', ' '));
            }
        }
        System.exit(0);
    }

    static Object onCache(String[] words) throws Exception {
        String name = words[2];
        if (words[1].equals("create")) {
            return manager.createCache(name, new MutableConfiguration<Integer, Long>()
                    .setTypes(Integer.class, Long.class)
                    .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(new Duration(TimeUnit.SECONDS, 2)))).getName();
        }
        if (words[1].equals("typed")) return manager.getCache(name, Long.class, String.class).getName();
        Cache<Object, Object> cache = manager.getCache(name);
        switch (words[1]) {
            case "get": return show(cache.get(parse(words[3])));
            case "put": cache.put(parse(words[3]), parse(words[4])); return "done";
            case "replace": return cache.replace(parse(words[3]), parse(words[4]), parse(words[5]));
            case "remove": return cache.remove(parse(words[3]));
            case "clear": cache.clear(); return "done";
            case "increment": return increment(cache::get, cache::replace);
            case "listen":
                events.clear();
                cache.registerCacheEntryListener(
                        new MutableCacheEntryListenerConfiguration<>(FactoryBuilder.factoryOf(new Recorder()), null, true, false));
                return "done";
            default:
                TreeSet<String> entries = new TreeSet<>();
                cache.forEach(entry -> entries.add(show(entry.getKey()) + "=" + show(entry.getValue())));
                return entries;
        }
    }

    static Object onMap(String[] words) {
        IMap<Object, Object> map = client.getMap(words[2]);
        switch (words[1]) {
            case "get": return show(map.get(parse(words[3])));
            case "put": map.set(parse(words[3]), parse(words[4])); return "done";
            case "putBriefly": map.set(parse(words[3]), parse(words[4]), 2, TimeUnit.SECONDS); return "done";
            case "replace": return map.replace(parse(words[3]), parse(words[4]), parse(words[5]));
            case "remove": return map.remove(parse(words[3])) != null;
            case "clear": map.clear(); return "done";
            case "increment": return increment(map::get, map::replace);
            case "listen": events.clear(); map.addEntryListener(new MapRecorder(), true); return "done";
            default:
                TreeSet<String> entries = new TreeSet<>();
                map.forEach((key, value) -> entries.add(show(key) + "=" + show(value)));
                return entries;
        }
    }

    /** Adds 1 to the entry "count" 40 times, slowly enough for another process to come between. */
    static String increment(UnaryOperator<Object> get, Replace replace) {
        for (int done = 0; done < 40; LockSupport.parkNanos(3_000_000)) {
            Double count = (Double) get.apply("count");
            if (replace.ifSame("count", count, count + 1)) done++;
        }
        return "done";
    }

    static Object parse(String literal) {
        String[] parts = literal.split(":", 2);
        String text = parts[1];
        return switch (parts[0]) {
            case "Boolean" -> Boolean.valueOf(text);
            case "Integer" -> Integer.valueOf(text);
            case "Long" -> Long.valueOf(text);
            case "Float" -> Float.valueOf(text);
            case "Double" -> Double.valueOf(text);
            case "BigInteger" -> new BigInteger(text);
            case "byte[]" -> HexFormat.of().parseHex(text);
            case "Date" -> new Date(Long.parseLong(text));
            case "HazelcastJsonValue" -> new HazelcastJsonValue(text);
            case "Address" -> new Address(text);
            case "Person" -> new Person(text, 36, 7, new Address("Turin"));
            case "ArrayList" -> new ArrayList<>(List.of(text, 2L));
            case "Locale" -> Locale.forLanguageTag(text);
            default -> text;
        };
    }

    static String show(Object value) {
        if (value == null) return "null";
        String text = value instanceof byte[] bytes ? HexFormat.of().formatHex(bytes)
                : value instanceof Date date ? String.valueOf(date.getTime()) : value.toString();
        return value.getClass().getSimpleName() + ":" + text;
    }
}
