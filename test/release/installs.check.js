import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startMosquitto, startNats } from '../support/brokers.js';
import { itWithShared, sharedPath } from '../support/shared.js';
import { projectWith, root, tarballs } from './project.js';

const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const TOOLS = ['typescript', '@types/node'].map((name) => `${name}@${manifest.devDependencies[name]}`);
const ENTRIES = Object.keys(manifest.exports)
  .filter((entry) => entry !== './package.json')
  .map((entry) => entry.slice(2));

const ICD = `version: 1
messages:
  fuel:
    rt: 3
    direction: transmit
    subaddress: 2
    rate: 10
    fields:
      mass: { type: int, scale: 0.5, unit: kg }
`;

/** It compiles only if the generated types are exact, and prints only if all packages share one core and one rxjs. */
const subscriber = (prefix) => `
import { connect } from '${prefix}core';
import { startAdapter } from '${prefix}adapter-1553';
import { firstValueFrom, Subject } from 'rxjs';
import { fuel } from './generated/topics.js';

const bus = await connect(process.argv[2]);
const first = firstValueFrom(bus.observe(fuel));
await bus.flush();
const adapter = await startAdapter(bus, { source: 'flight.c10', icd: 'aircraft.yaml', speed: 'max' });
const { value } = await first;
const mass: number | undefined = value.values.mass;
// @ts-expect-error
value.values.volume;
await adapter.done;
console.log(JSON.stringify({ mass, isSubject: bus.subject(fuel.with({ channel: '1' })) instanceof Subject }));
await bus.close();
`;

const linesOf = (text) => text.trim().split('\n').map(JSON.parse);

const WAYS = {
  'npm pack': { prefix: 'longeron/', specifiers: async () => [(await tarballs()).longeron.path] },
  'a git URL': { prefix: 'longeron/', specifiers: () => [`git+file://${root}`] },
  "the scoped packages' tarballs": {
    prefix: '@longeron/',
    specifiers: async () =>
      Object.entries(await tarballs()).flatMap(([name, { path }]) => (name === 'longeron' ? [] : path)),
  },
};

describe('Longeron outside its checkout', () => {
  let brokers;
  before(async () => (brokers = await Promise.all([startMosquitto(), startNats()])));
  after(() => Promise.all(brokers.map((broker) => broker.dispose())));

  for (const [way, { prefix, specifiers }] of Object.entries(WAYS)) {
    describe(`installed from ${way}`, () => {
      let project;
      let decoded;
      before(async () => {
        project = await projectWith(...(await specifiers()), ...TOOLS);
        await project.write('aircraft.yaml', ICD);
        const icd = ['--icd', 'aircraft.yaml'];
        await project.run(project.longeron, 'simulate', ...icd, '--out', 'flight.c10', '--duration', '1');
        decoded = linesOf(await project.run(project.longeron, 'decode', 'flight.c10', ...icd));
      });

      async function expectMainJob(recording, icd, expected) {
        for (const { url } of brokers) {
          const flags = ['--icd', icd, '--url', url];
          const pattern = '1553/decoded/{channel}/{message}';
          const sub = project.start(
            project.longeron,
            'sub',
            pattern,
            ...flags,
            '--count',
            `${expected.length}`,
          );
          await sub.waitFor(/^listening/m);
          await project.run(project.longeron, 'feed', recording, ...flags);
          expect(linesOf((await sub.exited).stdout).map(({ value }) => value)).to.deep.equal(expected);
        }
      }

      itWithShared('brings the 91 values of kc135.c10 to a subscriber on each broker', () => {
        const expected = linesOf(readFileSync(sharedPath('icd/kc135.expected.ndjson'), 'utf8'));
        return expectMainJob(sharedPath('recordings/kc135.c10'), sharedPath('icd/kc135.yaml'), expected);
      });

      it('brings a simulated recording to a subscriber on each broker', () => {
        expect(decoded).to.have.length(10);
        return expectMainJob('flight.c10', 'aircraft.yaml', decoded);
      });

      it('generates topics that compile in a strict project, and that work on each transport', async () => {
        await project.run(project.longeron, 'gen', 'aircraft.yaml', '--out', 'generated');
        await project.write('main.ts', subscriber(prefix));
        const strict = ['--strict', '--noUncheckedIndexedAccess', '--exactOptionalPropertyTypes'];
        const settings = ['--module', 'nodenext', '--target', 'es2022', '--types', 'node', ...strict];
        await project.run(
          project.path('node_modules/.bin/tsc'),
          ...settings,
          'main.ts',
          'generated/commands.ts',
        );
        for (const url of ['memory://', ...brokers.map((broker) => broker.url)]) {
          const printed = JSON.parse(await project.run('node', 'main.js', url));
          expect(printed).to.deep.equal({ mass: decoded[0].values.mass, isSubject: true });
        }
      });

      it('loads each entry from CommonJS as the module that import gives', async () => {
        await project.write(
          'load.cjs',
          `for (const entry of process.argv.slice(2)) {
            const required = require(entry);
            import(entry).then((imported) => {
              const names = Object.keys(imported);
              if (names.length > 0 && names.every((name) => required[name] === imported[name])) console.log(entry);
            });
          }`,
        );
        const entries = ENTRIES.map((entry) => prefix + entry);
        expect((await project.run('node', 'load.cjs', ...entries)).trim().split('\n')).to.have.members(
          entries,
        );
      });

      it('serves the monitor with its assets', async () => {
        const monitor = project.start(project.longeron, 'monitor', 'sim:', '--port', '0');
        try {
          const [url] = await monitor.waitFor(/http:\/\/127\.0\.0\.1:\d+/);
          const page = await (await fetch(url)).text();
          const assets = [...page.matchAll(/<(?:script|link)\b[^>]*(?:src|href)="([^"]+)"/g)];
          expect(assets).to.have.length.above(1);
          for (const [, asset] of assets)
            expect((await fetch(new URL(asset, url))).status, asset).to.equal(200);
        } finally {
          await monitor.stop();
        }
      });

      it('takes the example deployment, copied as its README says', async () => {
        const folder = join(root, 'examples/deployment');
        for (const name of readdirSync(folder)) {
          const text = readFileSync(join(folder, name), 'utf8');
          await project.write(`deployment/${name}`, text.replace("from '@longeron/", `from '${prefix}`));
        }
        // A config with a mistake, or a module that does not load, fails the command.
        for (const node of ['adapter', 'bridge', 'consumer'])
          await project.run(project.longeron, 'run', `deployment/${node}.yaml`, '--check');
      });

      it('has one copy of rxjs and of core, and nothing of the benchmarks', async () => {
        expect(await project.copiesOf('rxjs')).to.deep.equal(['rxjs/package.json']);
        expect(await project.copiesOf('@longeron/core')).to.have.length(1);
        expect(await project.copiesOf('moleculer')).to.deep.equal([]);
      });
    });
  }

  it('gives a user of core and MQTT no NATS client, and names the package that nats:// needs', async () => {
    const packed = await tarballs();
    const project = await projectWith(packed['@longeron/core'].path, packed['@longeron/transport-mqtt'].path);
    expect(await project.copiesOf('mqtt')).to.have.length(1);
    expect(await project.copiesOf('nats')).to.deep.equal([]);
    await project.write(
      'main.js',
      `import { connect, text, topic } from '@longeron/core';
      const greeting = topic('greeting', text());
      const bus = await connect(process.argv[2]);
      await bus.listen(greeting, (value) => console.log(value));
      await bus.publish(greeting, 'hello');
      await bus.close();
      await connect(process.argv[3]).catch(({ message }) => console.log(message));`,
    );
    expect(await project.run('node', 'main.js', ...brokers.map(({ url }) => url))).to.equal(
      'hello\nno transport for nats://; install @longeron/transport-nats\n',
    );
  });
});
