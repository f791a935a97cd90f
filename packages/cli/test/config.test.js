import { expect } from 'chai';
import { fileURLToPath } from 'node:url';
import { loadConfig } from '../dist/run/load-config.js';
import { expandVariables } from '../dist/run/variables.js';
import { useScratch } from './scratch.js';

describe('a node config', () => {
  const scratch = useScratch();
  const ECHO = 'export default (bus, options) => options;';
  afterEach(() => delete process.env.CONFIG_TEST);

  async function optionsIn(content) {
    await scratch.write('echo.mjs', ECHO);
    const { components } = await loadConfig(await scratch.write('node.yaml', content));
    return components[0].setUp({}, {});
  }

  async function mistakesIn(...lines) {
    const path = await scratch.write('node.yaml', lines.join('\n'));
    const { message } = await loadConfig(path).then(
      () => expect.fail('it was accepted'),
      (error) => error,
    );
    return message.replaceAll(path, 'node.yaml').split('\n');
  }

  it('of version 1 keeps its meaning', async () => {
    const config = await loadConfig(fileURLToPath(new URL('fixtures/v1/node.yaml', import.meta.url)));
    expect(config).to.deep.include({
      stopTimeoutMs: 2000,
      log: { level: 'warn' },
      http: { host: '127.0.0.1', port: 9464 },
    });
    expect(config.bus).to.deep.include({
      url: 'memory://fixture',
      name: 'gateway',
      discovery: false,
      linkTimeoutMs: 10_000,
      buffer: { maxMessages: 1000, maxBytes: 1_048_576, drop: 'oldest' },
    });
    expect(config.bus.middleware).to.have.length(3);
    expect(config.components.map(({ name }) => name)).to.deep.equal(['adapter-1553', 'bridge']);
  });

  it('has all its mistakes told at once, each with its line', async () => {
    const mistakes = await mistakesIn(
      'version: 2',
      'transprot: memory://',
      'http:',
      '  port: 70000',
      'transport: ${CONFIG_TEST}',
      'middleware:',
      '  - use: encryption',
      '    keyId: a',
      '    keys: { a: hunter2 }',
      'components:',
      '  - use: ./absent.js',
      '  - use: bridge',
      '    to: memory://far',
      '    patterns: [a/#/b]',
      '    delivery: exactly-once',
      '  - source: flight.c10',
    );
    const expected = [
      /^node.yaml has 9 mistakes$/,
      /^node.yaml:1: version must be 1/,
      /^node.yaml:2: transprot is unknown; use .*transport/,
      /^node.yaml:4: http.port must be a whole number from 0 to 65535/,
      /^node.yaml:5: CONFIG_TEST is not set/,
      /^node.yaml:9: middleware\[0\].keys.a must be 32 bytes/,
      /^node.yaml:11: cannot load .\/absent.js/,
      /^node.yaml:14: components\[1\].patterns\[0\] is wrong/,
      /^node.yaml:15: components\[1\].delivery must be at-most-once or at-least-once/,
      /^node.yaml:16: components\[2\].use is missing/,
    ];
    for (const [index, pattern] of expected.entries()) expect(mistakes[index]).to.match(pattern);
    expect(mistakes.join()).not.to.include('hunter2');
  });

  it('lets a component check its own options', async () => {
    await scratch.write(
      'strict.mjs',
      `${ECHO} export function checkOptions() { throw new Error('floor is missing'); }`,
    );
    expect(await mistakesIn('version: 1', 'components:', '  - use: ./strict.mjs')).to.deep.equal([
      'node.yaml:3: ./strict.mjs: floor is missing',
    ]);
  });

  it('finds a package from its own folder', async () => {
    await scratch.write('node_modules/alert/package.json', '{"exports":{"import":"./main.mjs"}}');
    await scratch.write('node_modules/alert/main.mjs', ECHO);
    expect(await optionsIn('version: 1\ncomponents: [{ use: alert, floor: 5 }]')).to.deep.equal({ floor: 5 });
  });

  it('reads the same however it was saved', async () => {
    const text = 'version: 1\r\ncomponents:\r\n  - use: ./echo.mjs\r\n    title: Höhe\r\n';
    const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
    for (const bytes of [`\ufeff${text}`, utf16, Buffer.from(utf16).swap16(), Buffer.from(text, 'latin1')]) {
      expect(await optionsIn(bytes)).to.deep.equal({ title: 'Höhe' });
    }
  });

  it('takes a variable as a value, never as YAML', async () => {
    process.env.CONFIG_TEST = 'a: #b\n- ${c}';
    const options = [
      'text: ${CONFIG_TEST}',
      'n: ${UNSET_:-5}',
      'quoted: "${UNSET_:-5}"',
      'pin: ${UNSET_:-007}',
    ];
    const text = `version: 1 # \${IN_A_COMMENT}\ncomponents:\n  - use: ./echo.mjs\n    ${options.join('\n    ')}`;
    expect(await optionsIn(text)).to.deep.equal({ text: 'a: #b\n- ${c}', n: 5, quoted: '5', pin: '007' });
  });

  it('expands variables as a shell does', () => {
    const expand = (text) => expandVariables(text, { SET: 'x', EMPTY: '' });
    expect(expand('${SET:-d} ${EMPTY:-d} [${EMPTY}] ${NO:-${SET}} ${NO:-a/{b}} $${SET} $5')).to.equal(
      'x d [] x a/{b} ${SET} $5',
    );
    expect(() => expand('${constructor}')).to.throw('constructor is not set');
    expect(() => expand('${SET')).to.throw('${NAME:-default}');
  });

  it('is refused when its aliases would grow without bound', async () => {
    const levels = Array.from(
      { length: 9 },
      (_, n) => `k${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`).join(', ')}]`,
    );
    expect(await mistakesIn('k0: &a0 [x]', ...levels)).to.match(/^node.yaml: .*alias/);
  });
});
