import { expect } from 'chai';
import { CommanderError } from 'commander';
import { slug } from 'github-slugger';
import { marked } from 'marked';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse as splitWords } from 'shell-quote';
import { parse as parseYaml } from 'yaml';
import { createProgram } from '../../packages/cli/dist/program.js';
import { commandPath } from '../support/command.js';
import { output, root } from './project.js';

// Inside the checkout, so that `longeron/core` resolves as it does for a user.
const scratch = join(root, '.samples');
const longeron = (...args) => output(process.execPath, [commandPath, ...args], scratch);

function read(path) {
  const tokens = [];
  marked.walkTokens(marked.lexer(readFileSync(join(root, path), 'utf8')), (token) => void tokens.push(token));
  const all = (...types) => tokens.filter(({ type }) => types.includes(type));
  return { path, blocks: all('code'), links: all('link', 'image'), headings: all('heading') };
}

const listed = execFileSync('git', ['ls-files', '*.md', ':!api'], { cwd: root, encoding: 'utf8' });
const pages = listed.trim().split('\n').map(read);

function samples(language) {
  const found = pages.flatMap(({ path, blocks }) =>
    blocks
      .filter(({ lang }) => lang === language)
      .map(({ text }, index) => ({ name: `${path.replaceAll('/', '-')}-${index + 1}`, text })),
  );
  if (found.length === 0) throw new Error(`the docs have no ${language} samples`);
  return found;
}

/** The arguments of each `longeron` in a shell sample. */
function commandsIn(text) {
  return text
    .replaceAll('\\\n', ' ')
    .split('\n')
    .flatMap((line) => {
      const words = splitWords(line, (name) => `$${name}`).map((word) => word.pattern ?? word);
      const start = words.findIndex((word, at) => word === 'longeron' && words[at - 1] !== 'cd');
      const end = words.findIndex((word, at) => at > start && typeof word !== 'string');
      return start < 0 ? [] : [words.slice(start + 1, end < 0 ? undefined : end)];
    });
}

function parseOnly(args) {
  const disarm = (command) =>
    command.commands.length > 0 ? command.commands.forEach(disarm) : command.action(() => {});
  const program = createProgram();
  disarm(program);
  try {
    program.parse(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError) || error.exitCode !== 0) throw error;
  }
  return program.args[0];
}

describe('the docs', () => {
  before(async () => {
    rmSync(scratch, { recursive: true, force: true });
    mkdirSync(scratch);
    await longeron('gen', join(root, 'packages/adapter-1553/example/aircraft.yaml'), '--out', 'generated');
  });
  after(() => rmSync(scratch, { recursive: true }));

  it('have TypeScript that compiles strictly, and first samples that print what they publish', async () => {
    const files = samples('ts').map(({ name, text }) => {
      writeFileSync(join(scratch, `${name}.ts`), `${text}\nexport {};\n`);
      return `${name}.ts`;
    });
    const flags = [
      '--ignoreConfig',
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      '--types',
      'node',
    ];
    await output(join(root, 'node_modules/.bin/tsc'), [...flags, '--skipLibCheck', ...files], scratch);
    for (const name of ['README.md', 'docs-topics.md', 'packages-core-README.md'])
      expect(await output(process.execPath, [`${name}-1.js`], scratch)).to.include('N123');
  });

  for (const { name, text } of samples('sh')) {
    for (const args of commandsIn(text))
      it(`${name}: longeron ${args.join(' ')} is a valid call`, () =>
        expect(() => parseOnly(args)).not.to.throw());
  }

  for (const { name, text } of samples('yaml')) {
    it(`${name} is a valid ICD or config, or a part of one`, async () => {
      const sample = parseYaml(text);
      expect(sample).to.be.an(Array.isArray(sample) ? 'array' : 'object');
      if (sample.version === undefined) return;
      writeFileSync(join(scratch, `${name}.yaml`), text);
      await longeron(...(sample.components ? ['run', '--check'] : ['icd', 'check']), `${name}.yaml`);
    });
  }

  for (const { name, text } of samples('csv')) {
    it(`${name} is a valid ICD`, async () => {
      writeFileSync(join(scratch, `${name}.csv`), text);
      await longeron('icd', 'check', `${name}.csv`);
    });
  }

  it('link only to files and headings that exist', () => {
    const isBroken = (path, href) => {
      const [file, anchor] = href.split('#');
      const target = file === '' ? path : join(dirname(path), file);
      if (!existsSync(join(root, target))) return true;
      return anchor !== undefined && !read(target).headings.some(({ text }) => slug(text) === anchor);
    };
    const broken = pages.flatMap(({ path, links }) =>
      links.flatMap(({ href }) => (/^\w+:/.test(href) || !isBroken(path, href) ? [] : `${path}: ${href}`)),
    );
    expect(broken).to.deep.equal([]);
  });
});
