import { LongeronError } from '@longeron/core';
import { expect } from 'chai';
import fc from 'fast-check';
import { captureOf, frameOf, ipv4, pcap, pcapng, TRANSFERS, udp } from './capture-bytes.js';
import {
  busPacket,
  chunked,
  join,
  NOON,
  numbered,
  packet,
  range,
  readAll,
  reseal,
  setupPacket,
  timePacket,
} from './chapter10-bytes.js';

const settings = { seed: 1553, numRuns: Number(process.env.LONGERON_FUZZ_RUNS ?? 150) };
const check = (...parts) => fc.assert(fc.asyncProperty(...parts), settings);

const NUMBERS = range(12);
const NUMBERED = NUMBERS.map((number) => numbered(number, { size: 1 + 2 * number }));
const PACKETS = [
  setupPacket('R-1\\TK1-1:2;R-1\\DSI-1:Nav;'),
  timePacket({ day: 9 }),
  ...NUMBERED,
  numbered(12, { flags: 0 }),
];

const bytes = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));
const extreme = fc
  .constantFrom('ffffffff', '00000000', 'fcffff7f', '25eb', '00000800')
  .map((hex) => Buffer.from(hex, 'hex'));
/** Each overwrites, inserts or removes a few bytes. */
const edits = fc.array(fc.tuple(fc.nat(), fc.option(fc.nat(40), { freq: 2 }), fc.oneof(bytes(8), extreme)), {
  maxLength: 6,
});

function edited(original, changes) {
  return changes.reduce((before, [place, removed, added]) => {
    const at = place % (before.length + 1);
    return join(before.subarray(0, at), added, before.subarray(at + (removed ?? added.length)));
  }, original);
}

/** What a source gives, or its refusal. Any other failure is a crash. */
async function outcomeOf(from, options) {
  try {
    const { transactions, stats } = await readAll(from, options);
    for (const { time } of transactions)
      expect(time).to.match(/^[+-]?\d{4,6}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{7}00Z$/);
    return { transactions, damage: stats.damage };
  } catch (error) {
    if (!(error instanceof LongeronError)) throw error;
    return { refusal: error.message };
  }
}

describe('fuzzing the Chapter 10 reader', () => {
  it('finds no crash, and no dependence on where the chunks end', () =>
    check(edits, fc.integer({ min: 5, max: 300 }), fc.boolean(), async (changes, size, ignoreChecksums) => {
      const damaged = edited(join(PACKETS), changes);
      expect(await outcomeOf(chunked(damaged, size), { ignoreChecksums })).to.deep.equal(
        await outcomeOf(damaged, { ignoreChecksums }),
      );
    }));

  it('finds that damage to one packet costs no other', () =>
    check(fc.nat(11), edits, fc.boolean(), async (victim, changes, resealed) => {
      const damaged = edited(NUMBERED[victim], changes);
      if (resealed && damaged.length >= 24) reseal(Buffer.from(damaged)).copy(damaged);
      const { numbers } = await readAll(join(NOON, NUMBERED.with(victim, damaged)));
      expect(numbers).to.include.members(NUMBERS.toSpliced(victim, 1));
    }));

  it('finds the packet that starts inside a setup header that was cut short', async () => {
    const whole = setupPacket('x'.repeat(300));
    for (let length = 16; length < 24; length++) {
      for (const count of [1, 12]) {
        const { numbers } = await readAll(join(NOON, whole.subarray(0, length), NUMBERED.slice(0, count)));
        expect(numbers).to.deep.equal(range(count));
      }
    }
  });

  it('finds no crash on any body in a sound packet', () => {
    const any = fc.record({
      type: fc.constantFrom(0x01, 0x11, 0x12, 0x19),
      body: bytes(40),
      flags: fc.nat(127),
      counter: fc.nat(2 ** 48 - 1),
    });
    return check(fc.array(any), (headers) =>
      outcomeOf(join(headers.map(packet), numbered(1))).then(() => {}),
    );
  });

  it('finds that no word is lost or moved, whatever the words and stamps', () => {
    const message = fc.record({
      words: fc.array(fc.nat(0xffff), { minLength: 1, maxLength: 40 }),
      status: fc.nat(0xffff),
      stamp: fc.uint8Array({ minLength: 8, maxLength: 8 }),
    });
    return check(message, fc.constantFrom(0, 0x40, 0x44, 0x48), async (sent, flags) => {
      const { transactions } = await outcomeOf(join(NOON, busPacket([sent], { flags: flags | 3 })));
      const { commands, statuses, data, kind, direction } = transactions[0];
      const before = kind === 'rt-to-rt' || direction === 'transmit' ? 1 : 0;
      expect([commands, statuses.slice(0, before), data, statuses.slice(before)].flat()).to.deep.equal(
        sent.words,
      );
    });
  });
});

describe('fuzzing the UDP and capture readers', () => {
  const transfers = fc.tuple(
    fc.constantFrom(1, 2, 3),
    fc.integer({ min: 48, max: 200 }),
    fc.nat(2 ** 24 - 1),
  );

  it('finds that any order and any repeats of the datagrams give the same transactions', () => {
    const shuffled = transfers.chain(([format, size, first]) => {
      const datagrams = TRANSFERS[format]([NOON, ...NUMBERED], size, first);
      const pool = [...datagrams, ...datagrams.slice(0, 5)];
      return fc.shuffledSubarray(pool, { minLength: pool.length });
    });
    return check(shuffled, async (datagrams) => {
      expect((await readAll(captureOf(datagrams))).numbers).to.deep.equal(NUMBERS);
    });
  });

  it('finds no crash on damaged datagrams', () =>
    check(
      transfers,
      fc.array(edits, { maxLength: 20, size: 'max' }),
      async ([format, size, first], changes) => {
        const datagrams = TRANSFERS[format](PACKETS, size, first);
        await outcomeOf(
          captureOf(datagrams.map((datagram, at) => edited(datagram, changes[at]?.slice(0, 2) ?? []))),
        );
      },
    ));

  it('finds no crash on damaged captures', () => {
    const datagrams = TRANSFERS[1](PACKETS, 100);
    const frames = datagrams.map((datagram) => frameOf(datagram));
    const fragments = datagrams.flatMap((datagram, id) =>
      chunked(udp(datagram), 64).map((part, at, all) =>
        ipv4(part, { id, offset: 64 * at, more: at < all.length - 1 }),
      ),
    );
    const captures = fc.constantFrom(pcap(frames), pcapng(frames), pcap(fragments, { linkType: 101 }));
    return check(captures, edits, (capture, changes) =>
      outcomeOf(chunked(edited(capture, changes), 500)).then(() => {}),
    );
  });
});
