import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { setLogger } from 'jcache';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { oneMore, range, TYPED_VALUES } from './messaging-support.js';
import { onBothEngines, uniqueName } from './support.js';

onBothEngines('A topic', (grid) => {
  let name, topic;
  beforeEach(() => (topic = grid.instance.getTopic((name = uniqueName()))));

  async function listen(instance = grid.other) {
    const heard: any[] = [];
    const id = await instance.getTopic(name).addMessageListener(({ messageObject }) => heard.push(messageObject));
    return Object.assign(() => heard, { id });
  }

  it('gives every listener each later message once, in order', async () => {
    const first = await listen(grid.instance);
    await topic.publish('early');
    await eventually(() => expect(first()).to.eql(['early']));
    const second = await listen();
    await Promise.all(range(200).map((number) => topic.publish(number)));
    await eventually(() => expect([first(), second()]).to.eql([['early', ...range(200)], range(200)]));
  });

  it('keeps types, and gives each listener a copy', async () => {
    const [first, second] = [await listen(), await listen()];
    for (const value of TYPED_VALUES) await topic.publish(value);
    await eventually(() => expect([first(), second()]).to.eql([TYPED_VALUES, TYPED_VALUES]));
    expect(first().at(-1)).not.to.equal(second().at(-1));
  });

  it("calls onMessage with the name and time, outside the publisher's async context", async () => {
    const context = new AsyncLocalStorage();
    const listener = {
      seen: [] as any[],
      onMessage(message) {
        this.seen.push({ ...message, context: context.getStore() });
      },
    };
    await topic.addMessageListener(listener);
    await context.run('publisher', () => topic.publish(1));
    await eventually(() => expect(listener.seen[0]).to.include({ name, messageObject: 1, context: undefined }));
    context.disable();
    expect(listener.seen[0].publishTime).to.be.closeTo(Date.now(), 60_000);
  });

  it('stops calling a listener that is removed, or whose instance is shut down', async () => {
    const leaver = await oneMore(grid);
    const [removed, left, kept] = [await listen(), await listen(leaver), await listen()];
    const remove = () => grid.other.getTopic(name).removeMessageListener(removed.id);
    expect([await remove(), await remove()]).to.eql([true, false]);
    await leaver.shutdown();
    await topic.publish(1);
    await eventually(() => expect([removed(), left(), kept()]).to.eql([[], [], [1]]));
  });

  it("logs a listener's failure, and goes on", async () => {
    const logger = recordingLogger();
    const restore = setLogger(logger);
    await using own = await oneMore(grid);
    try {
      await own.getTopic(name).addMessageListener(({ messageObject }) => {
        if (messageObject === 'thrown') throw new Error('thrown');
        return Promise.reject(new Error('rejected'));
      });
      await Promise.all([topic.publish('thrown'), topic.publish('rejected')]);
      const expected = ['thrown', 'rejected'].map((how) => `A listener of the topic '${name}' failed: ${how}`);
      await eventually(() => expect(('log' in own ? own.log : logger.lines).error).to.eql(expected));
    } finally {
      restore();
    }
  });

  it('refuses bad input', async () => {
    expect((await failureOf(topic.publish(undefined))).code).to.equal('JCACHE_NULL_ARGUMENT');
    expect((await failureOf(topic.publish(() => 1))).code).to.equal('JCACHE_UNSTORABLE_VALUE');
    expect((await failureOf(topic.addMessageListener(null))).code).to.equal('JCACHE_BAD_OPTION');
  });
});
