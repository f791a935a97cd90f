import { loadIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { mkdir, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { startMosquitto } from '../../../../test/support/brokers.js';
import { runCommand, stopCommands } from '../../../../test/support/command.js';
import { startProcess, startProgram } from '../../../../test/support/program.js';
import {
  busPacket,
  command,
  join as joinBytes,
  NOON,
  status,
} from '../../../adapter-1553/test/reading/chapter10-bytes.js';

const MODULES = fileURLToPath(new URL('../../../../node_modules', import.meta.url));

/** Text that would end a comment or a string of either language. */
const BREAKING = '*/ globalThis.ran = 1; /* \u2028 globalThis.ran = 1; // " \' ` ${(globalThis.ran = 1)} \\';
const ODD_NAMES = [
  ...[
    'NAV-03',
    'NAV_03',
    'nav 03',
    'Höhe',
    'Hohe',
    '高度',
    '速度',
    '1st',
    'class',
    'topic',
    'Object',
    'Health',
  ],
  ...[
    'rawTopic',
    'fuelCommand',
    'message',
    'optional',
    'string',
    'a.b',
    '[x]',
    '__proto__',
    'constructor',
    BREAKING,
  ],
];

const oddFields = Object.fromEntries(
  ODD_NAMES.map((name) => [name, { unit: BREAKING, description: `${BREAKING}\n}`, enum: { 0: name } }]),
);
const ICD = {
  version: 1,
  layouts: { odd: oddFields, flags: { low: { type: 'bool' }, rest: { type: 'spare', bits: 15 } } },
  messages: {
    fuel: {
      rt: 5,
      direction: 'transmit',
      subaddress: 3,
      fields: {
        'True Mass': { type: 'int', scale: 0.5, unit: 'kg' },
        pump: { enum: { 0: 'off', 1: 'on' } },
        flags: { layout: 'flags' },
        serial: { bits: 64 },
        unsent: {},
      },
    },
    flat: { rt: 6, direction: 'receive', subaddress: 1, fields: oddFields },
    nested: { rt: 6, direction: 'receive', subaddress: 2, fields: { [BREAKING]: { layout: 'odd' } } },
    ...Object.fromEntries(
      ODD_NAMES.map((name, rt) => [
        name,
        { rt, direction: 'receive', subaddress: 9, description: BREAKING, fields: { [name]: {} } },
      ]),
    ),
  },
};

const SUBSCRIBER = `
import type { Bus } from '@longeron/core';
import { flatCommand, fuelCommand } from './generated/commands.js';
import { fuel, healthTopic, rawTopic } from './generated/topics.js';

export async function use(bus: Bus): Promise<unknown> {
  await bus.listen(rawTopic, ({ data }, { params }) => void [data[0]?.toFixed(), params.subaddress]);
  await bus.listen(healthTopic, ({ busLoadPercent }) => void busLoadPercent.toFixed());
  await bus.listen(fuel, ({ values }, { params }) => {
    const typed: [number | undefined, bigint | undefined, boolean | undefined, string] =
      [values['True Mass'], values.serial, values.flags?.low, params.channel];
    // @ts-expect-error: no such field
    void [typed, values.mass];
    // @ts-expect-error: no such label
    void (values.pump === 'standby');
    // @ts-expect-error: a field may be absent
    void values.unsent.toFixed();
  });
  // @ts-expect-error: a message to a terminal needs its values
  await bus.request(flatCommand.with({ channel: '1' }), { expiresAtMs: 0 });
  return (await bus.request(fuelCommand.with({ channel: '1' }), { expiresAtMs: 0 })).values?.pump;
}
`;

const STRICT = {
  compilerOptions: {
    ...{ module: 'nodenext', target: 'es2022', lib: ['es2022'], types: [], skipLibCheck: true, strict: true },
    ...{ exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true, noUnusedLocals: true },
    ...{ verbatimModuleSyntax: true, erasableSyntaxOnly: true },
  },
};

describe('longeron gen', () => {
  let folder;
  const path = (...names) => join(folder, ...names);
  const gen = (out, ...flags) => runCommand(['gen', 'icd.json', '--out', out, ...flags], { cwd: folder });
  const protoc = (type, input) =>
    startProgram('protoc', [`--decode=longeron.mil1553.${type}`, 'topics.proto'], {
      cwd: path('generated'),
      input,
    }).exited;

  before(async () => {
    folder = await mkdtemp(join(tmpdir(), 'longeron-gen-'));
    await mkdir(path('node_modules/@longeron'), { recursive: true });
    // Core alone, so that an import of the adapter would fail.
    await symlink(join(MODULES, '@longeron/core'), path('node_modules/@longeron/core'));
    await writeFile(path('package.json'), '{ "type": "module" }');
    await writeFile(path('icd.json'), JSON.stringify(ICD));
    const { status, stderr } = await gen('generated');
    expect(stderr).to.match(/^wrote 25 messages to [^\n]*\n$/);
    expect(status).to.equal(0);
  });
  afterEach(stopCommands);
  after(() => rm(folder, { recursive: true }));

  it("writes code that compiles strictly, has the adapter's topics, and keeps the ICD's text as text", async function () {
    this.timeout(120_000);
    await writeFile(path('tsconfig.json'), JSON.stringify(STRICT));
    await writeFile(path('subscriber.ts'), SUBSCRIBER);
    const compiled = await startProcess(process.execPath, [join(MODULES, 'typescript/bin/tsc'), '-p', folder])
      .exited;
    expect(compiled).to.include({ stdout: '', status: 0 });

    const topics = await import(pathToFileURL(path('generated/topics.js')));
    const commands = await import(pathToFileURL(path('generated/commands.js')));
    expect(globalThis).not.to.have.property('ran');
    expect(topics).to.include.keys('NAV_03', 'Hohe', 'class_', 'n1st');
    expect(commands).to.include.keys('fuelCommand', 'fuelTerminal');

    const icd = await loadIcd(path('icd.json'));
    const byPattern = new Map(Object.values(topics).map((topic) => [topic.pattern, topic]));
    for (const { name, wordCount } of icd.messages) {
      const { pattern, codec } = icd.topic(name);
      const message = {
        message: name,
        time: '',
        channel: 1,
        bus: 'A',
        values: icd.decode(name, Array(wordCount).fill(0)),
      };
      expect(byPattern.get(pattern).codec.decode(codec.encode(message))).to.deep.equal(message);
    }
  });

  it('writes a .proto file with which protoc reads what mosquitto_sub takes from the adapter', async () => {
    const broker = await startMosquitto();
    try {
      const port = new URL(broker.url).port;
      const subscribe = [
        '-h',
        '127.0.0.1',
        '-p',
        port,
        '-t',
        '1553/decoded/#',
        '-t',
        '1553/raw/#',
        '-q',
        '1',
      ];
      const session = [...subscribe, '-c', '-i', 'reader'];
      // A session keeps the messages, so the reader need not be running, and known to be ready, while they are sent.
      expect(await startProgram('mosquitto_sub', [...session, '-E']).exited).to.include({ status: 0 });
      const words = [command(5, 'T', 3, 7), status(5), 0xfffd, 0, 0x8000, 0xffff, 0xffff, 0xffff, 0xffff];
      const feed = await runCommand(
        ['feed', '-', '--icd', path('icd.json'), '--url', broker.url, '--at-least-once'],
        {
          input: joinBytes(NOON, busPacket([{ words }])),
        },
      );
      expect(feed.status, feed.stderr).to.equal(0);
      const { stdout } = await startProgram('mosquitto_sub', [...session, '-C', '2', '-F', '%t %x']).exited;
      const payloadOn = (topic) => Buffer.from(stdout.match(`${topic} (\\w+)`)[1], 'hex');

      const decoded = await protoc('FuelMessage', payloadOn('1553/decoded/2/fuel'));
      expect(decoded).to.include({ stderr: '', status: 0 });
      const text = decoded.stdout.replace(/\s+/g, ' ');
      expect(text).to.include('message: "fuel" time: "2024-05-17T12:00:00.000000000Z" channel: 2');
      for (const value of [
        'True_Mass: -1.5',
        'pump: 0',
        'flags { low: true }',
        'serial: 18446744073709551615',
      ]) {
        expect(text).to.include(value);
      }
      expect(text).not.to.include('unsent');
      const raw = await protoc('Transaction', payloadOn('1553/raw/2/5/transmit/3'));
      expect(raw.stdout).to.include('rt: 5\n').and.include('data: 65533\n');
    } finally {
      await broker.dispose();
    }
  });

  it("replaces its own files, but not the user's", async () => {
    expect((await gen('generated', '--core', '@longeron/core')).status).to.equal(0);
    await mkdir(path('mine'));
    await writeFile(path('mine/topics.proto'), 'mine');
    const { status, stderr } = await gen('mine');
    expect(stderr).to.include('--force');
    expect(status).to.equal(1);
    expect(await readFile(path('mine/topics.proto'), 'utf8')).to.equal('mine');
  });
});
