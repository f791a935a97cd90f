import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { output, root, tarballs } from './project.js';

const NAMES = ['longeron', ...readdirSync(join(root, 'packages')).map((name) => `@longeron/${name}`)];

for (const name of NAMES) {
  describe(`the tarball of ${name}`, () => {
    let tarball;
    before(async () => (tarball = (await tarballs())[name]));

    it('passes publint', async () => {
      const bytes = new Uint8Array(readFileSync(tarball.path));
      const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, level: 'warning' });
      expect(messages.map((message) => formatMessage(message, pkg))).to.deep.equal([]);
    });

    // Node has loaded ES modules from CommonJS since 20.19, which installs.check.js tries.
    it('passes are-the-types-wrong', async () => {
      const flags = ['--profile', 'esm-only', '--no-definitely-typed', '--format', 'json'];
      const assets = ['--exclude-entrypoints', './example/aircraft.yaml', './bin/longeron.js'];
      const report = await output(
        join(root, 'node_modules/.bin/attw'),
        [tarball.path, ...flags, ...assets],
        root,
      );
      expect(JSON.parse(report).analysis.packageName).to.equal(name);
    });

    it('holds a README and the licence, and no tests, fixtures or sources', () => {
      expect(tarball.files).to.include.members(['README.md', 'LICENSE']);
      const ours = tarball.files.filter((file) => !/^node_modules\/(?!@longeron\/)/.test(file));
      const unwanted = /(^|\/)(test|fixtures|src)\/|\.test\.|\.tsbuildinfo$|\.api\.md$/;
      expect(ours.filter((file) => unwanted.test(file))).to.deep.equal([]);
    });
  });
}
