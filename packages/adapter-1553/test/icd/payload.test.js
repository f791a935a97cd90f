import { parseIcd } from '@longeron/adapter-1553';
import { connect } from '@longeron/core';
import { expect } from 'chai';
import { ADDRESS, icdWith, mistakesOf } from './small-icds.js';

const messageOf = (message, values) => ({
  message,
  time: '2024-05-17T12:00:00.000000000Z',
  channel: 1,
  bus: 'A',
  values,
});

/** What a subscriber with one ICD reads, of the words that an adapter decodes with another. */
function heard(subscriber, publisher, data) {
  const payload = publisher.topic('m').codec.encode(messageOf('m', publisher.decode('m', data)));
  return subscriber.topic('m').codec.decode(payload).values;
}

describe('a subscriber with an older ICD', () => {
  const fields = { a: { word: 1 }, b: { word: 2, bit: 0, bits: 4 }, c: { word: 3, type: 'int', scale: 0.5 } };
  const { a, b, c } = fields;
  const data = [1, 0x2000, 0xfffd, 4];

  for (const [change, newer, values] of [
    ['added', { d: { word: 4 }, ...fields }, { a: 1, b: 2, c: -1.5 }],
    ['reordered', { c, b, a }, { a: 1, b: 2, c: -1.5 }],
    ['renamed', { b: a, a: b, z: c }, { a: 1, b: 2, c: -1.5 }],
    ['removed', { b, c }, { b: 2, c: -1.5 }],
    ['moved', { a: { word: 4 }, b, c }, { b: 2, c: -1.5 }],
    ['widened', { a, b: { ...b, bits: 5 }, c }, { a: 1, c: -1.5 }],
    ['given another type', { a: { word: 1, type: 'int' }, b, c }, { b: 2, c: -1.5 }],
    ['given another scale', { a, b, c: { ...c, scale: 2 } }, { a: 1, b: 2 }],
  ]) {
    it(`reads the right value, or none, when a field is ${change}`, () => {
      expect(heard(icdWith(fields), icdWith(newer), data)).to.deep.equal(values);
    });
  }

  it('reads a layout that has gained a field', () => {
    const [older, newer] = [{ a }, { a, b }].map((group) =>
      icdWith({ g: { layout: 'group' } }, {}, { layouts: { group } }),
    );
    expect(heard(older, newer, data)).to.deep.equal({ g: { a: 1 } });
  });

  it('reads a number for a label that it does not know', () => {
    expect(
      heard(icdWith({ a: { enum: { 0: 'off' } } }), icdWith({ a: { enum: { 1: 'on' } } }), data),
    ).to.deep.equal({ a: 1 });
  });

  it('tells a zero from a field that was not sent', () => {
    expect(heard(icdWith(fields), icdWith(fields), [0, 0])).to.deep.equal({ a: 0, b: 0 });
  });
});

describe("an ICD's names", () => {
  const NAMES = [
    ...[
      'NAV-03',
      'Höhe',
      'True Heading',
      'a-0101@01',
      '010',
      'a/b',
      'a.b',
      '+',
      '#',
      '{x}',
      '*',
      '>',
      '100%',
    ],
    ...['__proto__', 'constructor', 'toString', 'toJSON', '$type', '"]; throw 1; //', '`${x}`\\'],
  ];

  for (const name of NAMES) {
    it(`stay as written, as a message, a field and a label, for ${name}`, async () => {
      const fields = { [name]: { enum: { 1: name } }, group: { layout: name } };
      const icd = parseIcd(
        JSON.stringify({
          version: 1,
          layouts: { [name]: { [name]: {} } },
          messages: { [name]: { ...ADDRESS, fields } },
        }),
      );
      const values = icd.decode(name, [1, 2]);
      expect(JSON.parse(JSON.stringify(values))).to.deep.equal({ [name]: name, group: { [name]: 2 } });
      expect(icd.encode(name, values)).to.deep.equal([1, 2]);

      const bus = await connect('memory://');
      try {
        const { codec } = icd.topic(name);
        expect(Object.keys(codec.decode(codec.encode(messageOf(name, {}))).values)).to.deep.equal([]);
        let hear;
        const received = new Promise((resolve) => (hear = resolve));
        await bus.listen(icd.topic(name), hear);
        await bus.publish(icd.topic(name).with({ channel: '1' }), messageOf(name, values));
        expect(JSON.stringify(await received)).to.equal(JSON.stringify(messageOf(name, values)));
      } finally {
        await bus.close();
      }
    });
  }

  it('are not taken for numbers or flags in YAML', () => {
    const icd = parseIcd(
      '{ version: 1, messages: { 010: { rt: 1, direction: T, subaddress: 1, fields: { no: { enum: { 0: off, 1: 1.50 } } } } } }',
    );
    expect([0, 1].map((word) => icd.decode('010', [word]))).to.deep.equal([{ no: 'off' }, { no: '1.50' }]);
  });

  it('are refused when they are empty, very long or hold control characters', () => {
    for (const name of ['', 'x'.repeat(201), 'a\nb', '\x1b[2J']) {
      expect(mistakesOf(() => icdWith({ [name]: {} }))[0]).to.include('cannot be a name');
    }
  });
});
