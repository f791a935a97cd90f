import { loadIcd, openSource } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { describeWithShared, sharedPath } from '../../../../test/support/shared.js';
import { Matcher } from '../../dist/icd/matcher.js';

const linesOf = (name) => readFileSync(sharedPath('icd', name), 'utf8').trim().split('\n');

describeWithShared('the example ICDs', () => {
  for (const name of ['kc135.yaml', 'kc135.csv']) {
    it(`decodes kc135.c10 by ${name} as its expected file has it`, async () => {
      const icd = await loadIcd(sharedPath('icd', name));
      const matcher = new Matcher(icd);
      const lines = [];
      const sink = { decoded: (message) => lines.push(JSON.stringify(message)) };
      for await (const batch of await openSource(sharedPath('recordings/kc135.c10'), { onWarning() {} })) {
        for (const transaction of batch) matcher.decode(transaction, sink);
      }
      expect(lines).to.deep.equal(linesOf('kc135.expected.ndjson'));
      expect(icd.notices).to.deep.equal([]);
    });
  }

  it('decodes and encodes the C structs of structs.yaml as GCC packs them', async () => {
    const icd = await loadIcd(sharedPath('icd/structs.yaml'));
    const matcher = new Matcher(icd);
    for (const line of linesOf('structs.expected.ndjson')) {
      const { data, ...expected } = JSON.parse(line);
      const seen = {};
      const outcome = matcher.decode(
        { commands: [(5 << 11) | 0x400 | (1 << 5) | data.length], data, errors: [] },
        {
          decoded: ({ message, values }) => Object.assign(seen, { message, values }),
          rejected: ({ name }) => (seen.rejected = name),
        },
      );
      expect(outcome === 'unmatched' ? { unmatched: true } : seen).to.deep.equal(expected);
      if (expected.values) expect(icd.encode(expected.message, expected.values)).to.deep.equal(data);
    }
  });
});
