import { expect } from 'chai';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startMosquitto, startNats } from '../../test/support/brokers.js';
import { runCommand } from '../../test/support/command.js';
import { freePort } from '../../test/support/free-port.js';
import { startProcess } from '../../test/support/program.js';

const pathOf = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const textOf = (relative) => readFileSync(pathOf(relative), 'utf8');

const run = (example, url) =>
  startProcess(process.execPath, [pathOf(`dist/${example}/main.js`)], {
    env: { ...process.env, LONGERON_URL: url },
  }).exited;

describe('the examples', () => {
  const brokers = [];
  let runs;
  // They spend their time waiting for the clock, so they run side by side.
  before(async () => {
    brokers.push(...(await Promise.all([startMosquitto(), startNats()])));
    runs = {
      memory: run('flight'),
      Mosquitto: run('flight', brokers[0].url),
      NATS: run('flight', brokers[1].url),
      loop: run('control-loop'),
    };
  });
  after(() => Promise.all(brokers.map((broker) => broker.dispose())));

  for (const transport of ['memory', 'Mosquitto', 'NATS']) {
    it(`show a flight's instruments and limits on ${transport}, and exit`, async () => {
      const { status, stdout, stderr } = await runs[transport];
      expect({ status, stderr }).to.deep.equal({ status: 0, stderr: '' });
      const rows = stdout.match(/^12:00:\d\d +\d.*/gm);
      expect(rows).to.have.length(15);
      // The flight starts level on 045, 840 ft over ground of 1,200 ft, and passes 360 ft over it half-way.
      expect(rows[0]).to.match(/^12:00:00 +45° +0\.0° +2040 ft +110 kt .* 38\.5000° +-116\.5000°$/);
      const heights = [...stdout.matchAll(/! height \d+ ft: (\w+)/g)].map(([, state]) => state);
      expect(heights).to.deep.equal(['warning', 'alarm', 'warning', 'normal']);
    });
  }

  it('read several messages from a loop that is faster than any of them', async () => {
    const { status, stdout, stderr } = await runs.loop;
    expect({ status, stderr }).to.deep.equal({ status: 0, stderr: '' });
    expect(stdout).to.match(/^frame \d+, pitch \d\.\d deg, airspeed 1[01]\d\.\d kt, torque \d\d\.\d %/m);
    const [frames, taken, arrived] = /(\d+) frames took (\d+) of (\d+)/.exec(stdout).slice(1).map(Number);
    expect(taken).to.be.within(1, arrived);
    expect(frames).to.be.above(arrived);
  });

  it('go to the broker that LONGERON_URL names, and say so in a line when it is not there', async () => {
    const url = `nats://127.0.0.1:${await freePort()}`;
    const { status, stderr } = await run('flight', url);
    expect(status).to.equal(1);
    expect(stderr.trimEnd().split('\n')).to.have.length(1);
    expect(stderr).to.include(url);
  });

  it('have subscribers that import only core, RxJS and the generated topics', () => {
    const files = ['flight/instruments', 'flight/limit-watch', 'control-loop/loop', 'generated/topics'];
    const imports = files.flatMap((file) => textOf(`src/${file}.ts`).match(/(?<= from ['"])[^'"]+/g));
    expect([...new Set(imports)]).to.have.members(['@longeron/core', 'rxjs', '../generated/topics.js']);
  });

  it('hold the topics that longeron gen writes today (npm run gen -w examples)', async () => {
    const out = mkdtempSync(join(tmpdir(), 'longeron-examples-'));
    try {
      const icd = fileURLToPath(import.meta.resolve('@longeron/adapter-1553/example/aircraft.yaml'));
      const { status, stderr } = await runCommand(['gen', icd, '--out', out, '--core', '@longeron/core']);
      expect(status, stderr).to.equal(0);
      expect(textOf('src/generated/topics.ts')).to.equal(readFileSync(join(out, 'topics.ts'), 'utf8'));
    } finally {
      rmSync(out, { recursive: true });
    }
  });
});
