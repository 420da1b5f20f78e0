import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { Hazelcast } from 'jcache';
import { eventually, failureOf, gate } from '../../../../test/support/async.js';
import { requireJava, sharedCluster } from '../../../../test/support/hazelcast.js';
import { MemoryOffice } from '../../src/grid/executor/office.js';
import { Presence } from '../../src/grid/executor/presence.js';
import { clientOf, oneMore, Parcel, range, TYPED_VALUES } from './messaging-support.js';
import { onBothEngines, uniqueName } from './support.js';

const codeOf = async (use) => (await failureOf(use)).code;

onBothEngines('An executor', (grid) => {
  let name, here, there;
  beforeEach(() => {
    name = uniqueName();
    [here, there] = [grid.instance.getExecutorService(name), grid.other.getExecutorService(name)];
  });

  const registerWho = () => Promise.all([here.register('who', () => 'here'), there.register('who', () => 'there')]);

  /** Registers a task that runs until it is aborted. Gives its signal once it has started. */
  async function registerHang(executor) {
    const started = gate<AbortSignal>();
    await executor.register('hang', (_, { signal }) => new Promise(() => started.open(signal)));
    return () => started.promise;
  }

  it("runs another instance's task once for each submission, and keeps types", async () => {
    let runs = 0;
    await there.register('echo', async (input) => (runs++, input));
    const inputs = [...TYPED_VALUES, null, undefined];
    const results = await Promise.all(inputs.map((input) => here.submit('echo', input)));
    expect([results, runs]).to.eql([inputs, inputs.length]);
    expect(results.at(-3)).to.be.instanceOf(Parcel);
  });

  it('lets the members take turns', async () => {
    await registerWho();
    const results = await Promise.all(range(200).map(() => here.submit('who')));
    expect(results.filter((who) => who === 'here')).to.have.length(100);
  });

  it('lists its members, and submits to one', async () => {
    await Promise.all([registerWho(), here.register('own', () => 1)]);
    const members = await here.getMembers();
    const [own, other] = [true, false].map((local) => members.find(({ localMember }) => localMember === local));
    expect([members.length, own.tasks, other.tasks]).to.eql([2, ['who', 'own'], ['who']]);
    expect([await here.submitToMember('who', 0, own), await here.submitToMember('who', 0, other)]).to.eql([
      'here',
      'there',
    ]);
    expect(await codeOf(here.submitToMember('own', 0, other))).to.equal('JCACHE_MISSING_WORKER');
  });

  it("submits to all, and gives each member's result or error", async () => {
    await here.register('half', () => 1);
    await there.register('half', () => Promise.reject(new Error('no')));
    const outcomes = await here.submitToAllMembers('half');
    expect(
      outcomes.map(({ member, status, value, reason }) => [member.localMember, status, value ?? reason.code]),
    ).to.have.deep.members([
      [true, 'fulfilled', 1],
      [false, 'rejected', 'JCACHE_TASK_FAILED'],
    ]);
  });

  it('sends equal keys to one owner, whoever submits them', async () => {
    await registerWho();
    const owners = await Promise.all(range(40).map((id) => here.submitToKeyOwner('who', 0, { id, kind: 'a' })));
    expect(await Promise.all(range(40).map((id) => there.submitToKeyOwner('who', 0, { kind: 'a', id })))).to.eql(
      owners,
    );
    // In process the member holds every key.
    expect([...new Set(owners)].sort()).to.eql(grid.remote ? ['here', 'there'] : ['here']);
  });

  it("gives a task's error as the cause, with its class and fields", async () => {
    await there.register('fail', () => {
      throw Object.assign(new RangeError('too far'), { limit: 3n });
    });
    await there.register('odd error', () => Promise.reject(Object.assign(new Error('odd'), { retry() {} })));
    await there.register('odd result', () => () => 1);
    const [plain, odd, result] = await Promise.all(
      ['fail', 'odd error', 'odd result'].map((task) => failureOf(here.submit(task))),
    );
    expect([plain.code, odd.code, result.code]).to.eql(Array(3).fill('JCACHE_TASK_FAILED'));
    expect(plain.message).to.match(/'fail' failed on .+: too far/);
    expect(plain.cause).to.be.instanceOf(RangeError).and.include({ message: 'too far', limit: 3n });
    expect([odd.cause.message, result.cause.code]).to.eql(['odd', 'JCACHE_UNSTORABLE_VALUE']);
  });

  it('rejects at the deadline, and aborts the task', async () => {
    const signals: AbortSignal[] = [];
    await there.register('hang', (_, { signal }) => new Promise(() => signals.push(signal)));
    // On a slow machine, the deadline may pass before the task starts.
    await eventually(async () => {
      expect(await codeOf(here.submit('hang', 0, { timeout: '150ms' }))).to.equal('JCACHE_TASK_TIMEOUT');
      expect(signals).not.to.eql([]);
    });
    await eventually(() => expect(signals.every(({ aborted }) => aborted)).to.equal(true));
  });

  it("passes the caller's abort on to the task", async () => {
    const started = await registerHang(there);
    const controller = new AbortController();
    const failure = failureOf(here.submit('hang', 0, { signal: controller.signal, timeout: Infinity }));
    const signal = await started();
    controller.abort('enough');
    expect(await failure).to.equal('enough');
    await eventually(() => expect(signal.aborted).to.equal(true));
  });

  it('finishes what runs when a task is unregistered, and takes no more', async () => {
    const [started, finish] = [gate(), gate()];
    await there.register('slow', () => (started.open(), finish.promise));
    const result = here.submit('slow');
    await started.promise;
    let isOver = false;
    const leaving = there.unregister('slow').finally(() => (isOver = true));
    expect([await codeOf(here.submit('slow')), isOver]).to.eql(['JCACHE_MISSING_WORKER', false]);
    finish.open('done');
    expect([await result, await leaving, await there.unregister('slow')]).to.eql(['done', true, false]);
  });

  it('fails the tasks of a worker that shuts down', async () => {
    const leaver = await oneMore(grid);
    const started = await registerHang(leaver.getExecutorService(name));
    const code = codeOf(here.submit('hang'));
    const signal = await started();
    await leaver.shutdown();
    expect([await code, signal.aborted, await here.getMembers()]).to.eql(['JCACHE_MEMBER_LEFT', true, []]);
  });

  it('aborts the tasks of a caller that shuts down', async () => {
    const leaver = await oneMore(grid);
    const started = await registerHang(there);
    const code = codeOf(leaver.getExecutorService(name).submit('hang'));
    const signal = await started();
    await leaver.shutdown();
    expect(await code).to.equal('JCACHE_CLOSED');
    await eventually(() => expect(signal.aborted).to.equal(true));
  });

  it('refuses code, unknown tasks and bad input', async () => {
    await registerWho();
    const cases: [() => unknown, string][] = [
      [() => here.submit(() => 1), 'JCACHE_BAD_OPTION'],
      [() => here.submit('who', () => 1), 'JCACHE_UNSTORABLE_VALUE'],
      [() => here.submit('constructor'), 'JCACHE_MISSING_WORKER'],
      [() => here.submitToAllMembers('unknown'), 'JCACHE_MISSING_WORKER'],
      [() => grid.instance.getExecutorService(uniqueName()).submit('who'), 'JCACHE_MISSING_WORKER'],
      [() => here.submit('who', 0, { deadline: 1 }), 'JCACHE_UNKNOWN_OPTION'],
      [() => here.submitToMember('who', 0, undefined), 'JCACHE_BAD_OPTION'],
      [() => here.submitToKeyOwner('who', 0, null), 'JCACHE_NULL_ARGUMENT'],
      [() => here.register('text', 'return 1'), 'JCACHE_BAD_OPTION'],
      [() => here.register('who', () => 2), 'JCACHE_TASK_EXISTS'],
    ];
    for (const [use, code] of cases) expect(await codeOf(use), String(use)).to.equal(code);
  });
});

describe('An executor', () => {
  const LEASE = 'jcache.executor.lease.seconds';

  it('refuses a bad lease', async () => {
    await using instance = await Hazelcast.newHazelcastInstance({
      clusterName: uniqueName(),
      properties: { [LEASE]: '0' },
    });
    expect((await failureOf(instance.getExecutorService('any').getMembers())).message).to.include(LEASE);
  });

  it('removes the inbox of a participant that stays away, and no other', async () => {
    const office = new MemoryOffice();
    const gone = new Set();
    const instance = { ownMember: () => undefined } as any;
    const presence = new Presence({
      id: 'alive',
      office,
      instance,
      lease: 5,
      tasks: () => [],
      onGone: (id) => gone.add(id),
    });
    for (const id of ['alive', 'dead']) office.inbox(id).addAll(['a letter']);
    presence.track('dead');
    await presence.announce();
    await eventually(() => expect(office.inbox('dead').size()).to.equal(0)).finally(() => presence.leave());
    expect([[...gone], office.inbox('alive').size(), office.roster()]).to.eql([['dead'], 1, []]);
  });

  it("sends a task to the process whose member holds the key's data", async function () {
    requireJava(this);
    const cluster = await sharedCluster();
    const name = uniqueName();
    // This option is what ties a clustered member's process to its JVM.
    const besideMember = (address) => clientOf(cluster, { localMemberAddress: () => address });
    await using first = await besideMember(cluster.addresses[0]);
    await using second = await besideMember(cluster.addresses[1]);
    const [executor] = await Promise.all(
      [first, second].map(async (instance, index) => {
        await instance.getExecutorService(name).register('where', () => cluster.addresses[index]);
        return instance.getExecutorService(name);
      }),
    );
    const members = first.getCluster().getMembers();
    for (const member of members) expect(await executor.submitToMember('where', 0, member)).to.equal(member.address);

    const partitions = (first.parts.backend.connection!.driver.publicClient as any).getPartitionService();
    const keys = range(30).map((index) => `key ${index}`);
    await eventually(async () => {
      const owners = keys.map((key) => String(partitions.getPartitionOwner(partitions.getPartitionId(key))));
      const expected = owners.map((owner) => members.find(({ uuid }) => uuid === owner)!.address);
      expect(await Promise.all(keys.map((key) => executor.submitToKeyOwner('where', 0, key)))).to.eql(expected);
    });
  });

  it('fails the tasks of a worker that is killed, runs them nowhere else, and goes on without it', async function () {
    requireJava(this);
    const { clusterName, addresses } = await sharedCluster();
    const name = uniqueName();
    const args = [JSON.stringify({ clusterName, addresses }), name, '2'];
    const child = fork(join(import.meta.dirname, 'executor-worker.ts'), args, { execArgv: ['--import', 'tsx'] });
    try {
      await once(child, 'message');
      await using caller = await clientOf({ clusterName, addresses }, {}, { [LEASE]: '2' });
      const executor = caller.getExecutorService(name);
      expect(await executor.submit('pid')).to.equal(child.pid);
      const [worker] = await executor.getMembers();
      let reruns = 0;
      await executor.register('hang', () => reruns++);
      await executor.register('pid', () => process.pid);

      const running = codeOf(executor.submitToMember('hang', 0, worker, { timeout: Infinity }));
      await once(child, 'message');
      child.kill('SIGKILL');
      await once(child, 'exit');
      const unstarted = codeOf(executor.submitToMember('hang', 0, worker));
      expect([await running, reruns]).to.eql(['JCACHE_MEMBER_LEFT', 0]);
      expect(await unstarted).to.be.oneOf(['JCACHE_MEMBER_LEFT', 'JCACHE_MISSING_WORKER']);
      expect([await executor.submit('pid'), await executor.submit('pid')]).to.eql([process.pid, process.pid]);
    } finally {
      child.kill('SIGKILL');
    }
  });
});
