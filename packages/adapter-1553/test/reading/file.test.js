import { openSource } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { mkdtempSync, readdirSync, readlinkSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as joinPath } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { join, NOON, numbered, range } from './chapter10-bytes.js';

/** About 2 MB, which is several reads. */
const COUNT = 20_000;

function openFiles() {
  return readdirSync('/proc/self/fd').flatMap((descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      // The listing's own descriptor is closed by now.
      return [];
    }
  });
}

describe('a recording on the disk', () => {
  let folder;
  let path;
  before(() => {
    folder = realpathSync(mkdtempSync(joinPath(tmpdir(), 'longeron-file-')));
    path = joinPath(folder, 'long.c10');
    const packets = range(COUNT).map((number) => numbered(number, { size: 32 }));
    writeFileSync(path, join(NOON, packets));
  });
  after(() => rmSync(folder, { recursive: true }));

  it('reaches a slow reader whole and in order', async () => {
    const source = await openSource(path);
    const numbers = [];
    for await (const transactions of source) {
      await nextTurn();
      numbers.push(...transactions.map(({ data }) => data[0]));
    }
    expect(numbers).to.deep.equal(range(COUNT));
    expect(source.stats().damage).to.deep.equal({});
  });

  it('is closed when its reader stops early, or never starts', async function () {
    if (process.platform !== 'linux') this.skip();
    const [begun, unread] = [await openSource(path), await openSource(path)];
    const reading = begun[Symbol.asyncIterator]();
    await reading.next();
    expect(openFiles().filter((file) => file === path)).to.have.length(2);
    await Promise.all([reading.return(), unread.close()]);
    expect(openFiles()).not.to.include(path);
  });
});
