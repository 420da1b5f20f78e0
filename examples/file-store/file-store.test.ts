import { mkdtempSync, readdirSync, rmSync, watch } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { startExample, type RunningExample } from '../support/start-example.js';

describe('the file-store example', () => {
  it('survives a SIGKILL in mid-write, and a restart', async function () {
    this.timeout(240_000);
    const directory = mkdtempSync(join(tmpdir(), 'jcache-notes-'));
    const drafts = () => readdirSync(directory).filter((name) => name.endsWith('.tmp'));
    const start = () => startExample('file-store', { NOTES_DIRECTORY: directory });
    const textOf = (revision: number) => `${revision},`.repeat(50_000);
    const answered = new Map(['a', 'b', '../c', 'd'].map((title) => [title, 0]));
    const pathOf = (title: string) => `/notes/${encodeURIComponent(title)}`;
    let example: RunningExample = await start();

    let isFrozen = false;
    // Frozen first, so that it is known to die with a file half made.
    const watcher = watch(directory, async () => {
      if (Math.min(...answered.values()) < 2 || isFrozen) return;
      isFrozen = example.process.kill('SIGSTOP');
      await new Promise((resolve) => setTimeout(resolve, 100));
      example.process.kill(drafts().length > 0 ? 'SIGKILL' : 'SIGCONT');
      isFrozen = false;
    });
    const keepSaving = async (title: string) => {
      for (let revision = 1; ; revision++) {
        expect((await example.request('PUT', pathOf(title), { text: textOf(revision) })).status).to.equal(200);
        answered.set(title, revision);
      }
    };
    try {
      const ends = await Promise.allSettled([...answered.keys()].map(keepSaving));
      watcher.close();
      for (const end of ends) expect((end as PromiseRejectedResult).reason).to.be.instanceOf(TypeError);
      expect([await example.stop('SIGKILL'), drafts().length > 0]).to.deep.equal([null, true]);

      example = await start();
      expect(example.output()).to.contain('Loaded 4 notes');
      expect(drafts()).to.deep.equal([]);
      for (const [title, revision] of answered) {
        const note = (await example.request('GET', pathOf(title))).body as any;
        expect(note.revision).to.be.within(revision, revision + 1);
        expect(note.text === textOf(note.revision)).to.equal(true);
      }
      expect((await example.request('DELETE', pathOf('b'))).status).to.equal(204);
      expect(await example.stop()).to.equal(0);

      example = await start();
      expect((await example.request('GET', '/notes')).body).to.deep.equal(['../c', 'a', 'd']);
      expect((await example.request('GET', pathOf('b'))).status).to.equal(404);
    } finally {
      watcher.close();
      await example.stop('SIGKILL');
      rmSync(directory, { recursive: true });
    }
  });
});
