import { cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { FileMapStore, Hazelcast, registerClass } from 'jcache';
import { failureOf } from '../../../../test/support/async.js';

const FIXTURE = join(import.meta.dirname, 'fixtures', 'file-store-v1');
const PINNED = new Map<unknown, unknown>([
  ['greeting', 'héllo'],
  [7, { title: 'Dune', pages: 412 }],
  [{ shelf: 2n }, { at: new Date(0), tags: new Set(['a']) }],
]);
const contentOf = (folder: string) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);

describe('the file store', () => {
  let root: string;
  beforeEach(() => void (root = mkdtempSync(join(tmpdir(), 'jcache-files-'))));
  afterEach(() => rmSync(root, { recursive: true }));

  it('writes version 1 of its format', async () => {
    await new FileMapStore(root).storeAll(new Map(PINNED));
    expect(contentOf(root)).to.deep.equal(contentOf(FIXTURE));
  });

  it('reads version 1, and leaves files of others alone', async () => {
    cpSync(FIXTURE, root, { recursive: true });
    writeFileSync(join(root, 'notes.tmp'), '');
    await using instance = await Hazelcast.newHazelcastInstance({});
    const map = instance.getMap('m', { mapStore: new FileMapStore(root) });
    expect(await map.entrySet()).to.have.deep.members([...PINNED]);
    await map.clear();
    expect(readdirSync(root)).to.deep.equal(['notes.tmp']);
  });

  it('takes neither a key nor the name of a map for a path', async () => {
    const keys = [
      '../out',
      'a/b',
      '.',
      '',
      'a\0b',
      'CON',
      'a',
      'A',
      '\ud800',
      '\ud801',
      '~1',
      '1',
      1,
      'x'.repeat(5000),
    ];
    const names = ['../up', '.._up', 'books'];
    const config = {
      maps: { '*': { mapStore: { className: 'files', properties: { directory: join(root, 'in', 'here') } } } },
    };
    const undo = registerClass('files', FileMapStore);
    try {
      await using first = await Hazelcast.newHazelcastInstance(config);
      for (const name of names) await first.getMap(name).putAll(keys.map((key, index) => [key, name + index]));
      await using second = await Hazelcast.newHazelcastInstance(config);
      for (const name of names) {
        expect(await second.getMap(name).entrySet()).to.have.deep.members(
          keys.map((key, index) => [key, name + index]),
        );
      }
    } finally {
      undo();
    }
    const paths = readdirSync(root, { recursive: true }) as string[];
    expect(paths).to.have.length(2 + names.length * (keys.length + 1));
    for (const path of paths) expect(path).to.match(/^in(\/here(\/[\w-]+(\/[0-9a-f]{64}\.json)?)?)?$/);
  });

  it('names a file that is damaged or newer, and keeps it', async () => {
    const store = new FileMapStore(root);
    await store.store('k', 'secret');
    const [[name, content]] = contentOf(root);
    for (const [text, fault] of [
      [content.slice(0, -4), 'is damaged'],
      ['null', 'is damaged'],
      [content.replace('"k"', '"j"'), 'is damaged'],
      [content.replace(':1', ':2'), 'version 2'],
    ]) {
      writeFileSync(join(root, name), text);
      for (const call of [() => store.load('k'), () => store.loadAllKeys()]) {
        expect((await failureOf(call)).message)
          .to.contain(name)
          .and.contain(fault)
          .and.not.contain('secret');
      }
      expect(contentOf(root)).to.deep.equal([[name, text]]);
    }
  });

  it('asks for a directory, and serves one map only', async () => {
    await using instance = await Hazelcast.newHazelcastInstance({});
    expect((await failureOf(instance.getMap('m', { mapStore: new FileMapStore() }).get(1))).message).to.contain(
      "property 'directory'",
    );
    const mapStore = new FileMapStore(root);
    await instance.getMap('one', { mapStore }).set(1, 1);
    expect((await failureOf(instance.getMap('two', { mapStore }).get(1))).message).to.contain('Give each map its own');
  });
});
