import { parseIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { range } from '../reading/chapter10-bytes.js';
import { useFiles } from './small-icds.js';
import { partsOf, zip } from './workbook-bytes.js';

const settings = { seed: 1553, numRuns: Number(process.env.LONGERON_FUZZ_RUNS ?? 100) };
const check = (...parts) => fc.assert(fc.asyncProperty(...parts), settings);

const fixture = (name) => readFileSync(new URL(`../fixtures/v1/${name}`, import.meta.url), 'utf8');
const TEXTS = { YAML: fixture('icd.yaml'), CSV: fixture('icd.csv'), TIP: fixture('tip.yaml') };
const PARTS = partsOf({
  Bus: { rows: TEXTS.CSV.split('\n').map((line) => line.split(',')), merges: ['A3:A7'] },
});

const piece = fc.oneof(
  fc.constantFrom(
    '',
    '0',
    '1',
    '-1',
    '31',
    '32',
    '64',
    '512',
    '1e999',
    '1e-320',
    '2^1023',
    '99999999999',
    '0x',
    '3-1',
  ),
  fc.constantFrom(
    ...'{}[],;:"\'\n\t#&*!|<>=.',
    '*a',
    '&a ',
    '<<: ',
    '? ',
    '!!binary ',
    '__proto__',
    '\ud800',
    'null',
  ),
  fc.constantFrom(
    'bcd',
    'ascii',
    'spare',
    'float64',
    'layout',
    'header',
    'lsb-first',
    'lsb-1',
    'LSB',
    'MSB',
    'bits',
  ),
  fc.string({ maxLength: 4 }),
);
const edits = fc.array(fc.tuple(fc.nat(), piece), { minLength: 1, maxLength: 3 });

/** Replaces whole words and marks, so that much of what comes out gets past the parser to the checks. */
function edited(text, changes) {
  const tokens = text.match(/[\w-]+|\s+|[^]/g);
  for (const [at, replacement] of changes) tokens[at % tokens.length] = replacement;
  return tokens.join('');
}

/** An ICD is refused with a place, or all of it works. */
async function expectSound(read) {
  let icd;
  try {
    icd = await read();
  } catch (error) {
    expect(error.code, error.stack).to.equal('INVALID_ICD');
    expect(error.message).to.match(/^(ICD|.*fuzz\.\w+)(\[[^]*\])?(:\d+)?: /);
    return;
  }
  for (const { name } of icd.messages) {
    const { codec } = icd.topic(name);
    let values = {};
    try {
      values = icd.decode(
        name,
        range(32).map((at) => 0x2141 + at),
      );
    } catch (error) {
      expect(error.code, error.stack).to.be.oneOf(['INVALID_PAYLOAD', 'MESSAGE_REFUSED']);
    }
    const message = { message: name, time: '', channel: 1, bus: 'A', values };
    expect(codec.decode(codec.encode(message))).to.deep.equal(message);
  }
}

describe('the ICD readers', () => {
  const { load } = useFiles();

  for (const [form, text] of Object.entries(TEXTS)) {
    it(`read or refuse damaged ${form}`, () =>
      check(edits, (changes) => expectSound(() => parseIcd(edited(text, changes)))));
  }

  it('read or refuse a workbook with damaged XML', () =>
    check(fc.constantFrom(...Object.keys(PARTS)), edits, (part, changes) =>
      expectSound(() => load('fuzz.xlsx', zip({ ...PARTS, [part]: edited(PARTS[part], changes) }))),
    ));

  it('read or refuse a workbook with damaged bytes', () => {
    const whole = zip(PARTS);
    return check(fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 4 }), (changes) => {
      const bytes = Buffer.from(whole);
      for (const [at, byte] of changes) bytes[at] = byte;
      return expectSound(() => load('fuzz.xlsx', bytes));
    });
  });

  it('refuse any bytes, and any object', () =>
    check(
      fc.uint8Array(),
      fc.anything({ withBigInt: true, withMap: true, withNullPrototype: true }),
      async (bytes, messages) => {
        await expectSound(() => load('fuzz.txt', bytes));
        await expectSound(() => parseIcd({ version: 1, messages }));
      },
    ));
});
