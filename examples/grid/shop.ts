// A small shop that uses each part of the grid. It is the same code in process and on a cluster.
import { FileMapStore, SqlPredicate, type HazelcastInstance } from 'jcache';

interface Product {
  name: string;
  price: number;
  stock: number;
}

interface Order {
  id: bigint;
  customer: string;
  product: string;
}

const CATALOGUE: Record<string, Product> = {
  kettle: { name: 'Kettle', price: 30, stock: 5 },
  teapot: { name: 'Teapot', price: 20, stock: 5 },
  cup: { name: 'Cup', price: 5, stock: 0 },
};

/** Keeps the products in `directory`, and tells `say` what happens. */
export async function runShop(
  hazelcast: HazelcastInstance,
  directory: string,
  say: (line: string) => void,
): Promise<void> {
  // A map that writes behind to files.
  const files = new FileMapStore<string, Product>(directory);
  const products = hazelcast.getMap<string, Product>('shop.products', { mapStore: files, writeBehind: true });
  await products.putAll(Object.entries(CATALOGUE));
  await products.flush();
  await products.evictAll();
  await products.loadAll();
  say(`Store: ${await products.size()} products came back from their files`);

  // A query, with an index and a bound value.
  await products.addIndex({ type: 'SORTED', attributes: ['price'] });
  const affordable = await products.values(new SqlPredicate('stock > 0 AND price < ?', [25]));
  say(`Query: in stock below 25: ${affordable.map(({ name }) => name).join(', ')}`);

  // A key's lock: no delivery overwrites another.
  const deliverCup = (): Promise<void> =>
    products.withLock('cup', async () => {
      const cup = (await products.get('cup'))!;
      await products.set('cup', { ...cup, stock: cup.stock + 1 });
    });
  await Promise.all(Array.from({ length: 20 }, deliverCup));
  say(`Locks: 20 deliveries at once left ${(await products.get('cup'))!.stock} cups`);

  // A task that sells in a transaction: the stock and both accounts change, or nothing does.
  const accounts = hazelcast.getMap<string, number>('shop.accounts');
  await accounts.putAll(Object.entries({ shop: 0, ada: 60, bob: 10 }));
  const executor = hazelcast.getExecutorService('shop');
  await executor.register('sell', (order: Order) => sell(hazelcast, order));

  // A multimap keeps each customer's order ids.
  const receipts = hazelcast.getMultiMap<string, bigint>('shop.receipts');
  await receipts.clear();

  // A topic announces each outcome.
  let onClosed!: () => void;
  const closed = new Promise<void>((resolve) => (onClosed = resolve));
  await hazelcast.getTopic<string>('shop.news').addMessageListener(({ messageObject }) => {
    if (messageObject === 'closed') onClosed();
    else say(`Topic: ${messageObject}`);
  });
  await trade(hazelcast);
  await closed;

  say(`Multimap: ada has ${await receipts.valueCount('ada')} receipts, bob ${await receipts.valueCount('bob')}`);
  const balances = (await accounts.entrySet()).map((entry) => entry.join(' ')).sort();
  say(`Transactions: ${balances.join(', ')}; ${(await products.get('kettle'))!.stock} kettles are left`);
}

function sell(hazelcast: HazelcastInstance, order: Order): Promise<number> {
  return hazelcast.executeTransaction({ timeout: '20s' }, async (transaction) => {
    const products = transaction.getMap<string, Product>('shop.products');
    const accounts = transaction.getMap<string, number>('shop.accounts');
    const product = (await products.getForUpdate(order.product))!;
    await products.set(order.product, { ...product, stock: product.stock - 1 });
    await accounts.set('shop', (await accounts.getForUpdate('shop'))! + product.price);
    const balance = (await accounts.getForUpdate(order.customer))!;
    if (balance < product.price) throw new Error(`${order.customer} cannot pay ${product.price}`);
    await accounts.set(order.customer, balance - product.price);
    return product.price;
  });
}

/** Orders with Flake ids pass through a queue, and each is sold by the owner of its product. */
async function trade(hazelcast: HazelcastInstance): Promise<void> {
  const orders = hazelcast.getQueue<Order>('shop.orders');
  const news = hazelcast.getTopic<string>('shop.news');
  const wishes = [
    ['ada', 'kettle'],
    ['bob', 'kettle'],
    ['ada', 'teapot'],
  ];

  async function placeOrders(): Promise<void> {
    for (const [customer, product] of wishes) {
      await orders.put({ id: await hazelcast.getIdGenerator('shop.orders').newId(), customer, product });
    }
  }

  async function fillOrders(): Promise<void> {
    for (let left = wishes.length; left > 0; left--) {
      const order = await orders.take({ signal: AbortSignal.timeout(30_000) });
      try {
        const price = await hazelcast.getExecutorService('shop').submitToKeyOwner<number>('sell', order, order.product);
        await hazelcast.getMultiMap('shop.receipts').put(order.customer, order.id);
        await news.publish(`order ${order.id}: ${order.customer} paid ${price} for a ${order.product}`);
      } catch (error) {
        const { code, cause } = error as { code: string; cause: Error };
        if (code !== 'JCACHE_TASK_FAILED') throw error;
        await news.publish(`order ${order.id}: rolled back, since ${cause.message}`);
      }
    }
  }

  await Promise.all([placeOrders(), fillOrders()]);
  await news.publish('closed');
}
