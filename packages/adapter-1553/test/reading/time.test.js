import { expect } from 'chai';
import {
  busPacket,
  command,
  join,
  NOON,
  numbered,
  packet,
  range,
  readAll,
  status,
  timePacket,
  u16,
  u32,
} from './chapter10-bytes.js';

const words = [command(1, 'T', 0, 2), status(1)];
const at = (ticks) => busPacket([{ words, ticks }]);
const stamped = (format, ...stamp) =>
  busPacket([{ words, stamp: join(stamp) }], { flags: 0x43 | (format << 2), secondary: 1 });
const networkTime = (flags, seconds, fraction) =>
  packet({ type: 0x12, body: join(u32(flags), u32(seconds), u32(fraction)) });
const secondsOf = (time) => Date.parse(time) / 1000;

async function timesOf(packets, options) {
  const { transactions, ...rest } = await readAll(join(packets), options);
  return { times: transactions.map(({ time }) => time), ...rest };
}

describe("a transaction's time", () => {
  it('is exact to 100 ns, before or after the latest time packet', async () => {
    const first = timePacket({ year: 2018, month: 8, day: 16, time: '17:26:24.37', counter: 50_000_000 });
    const { times } = await timesOf([first, at(50_000_001), at(40_000_000 - 3_700_001), NOON, at(12)]);
    expect(times).to.deep.equal([
      '2018-08-16T17:26:24.370000100Z',
      '2018-08-16T17:26:22.999999900Z',
      '2024-05-17T12:00:00.000001200Z',
    ]);
  });

  it('carries on where the counter wraps', async () => {
    const noon = (counter) => timePacket({ year: 2024, month: 5, day: 17, time: '12:00:00.00', counter });
    const { times } = await timesOf([noon(2 ** 48 - 10), at(5), noon(5), at(2 ** 48 - 10)]);
    expect(times).to.deep.equal(['2024-05-17T12:00:00.000001500Z', '2024-05-17T11:59:59.999998500Z']);
  });

  it('is in 1970 or 1972 when the recording has no year, with one notice', async () => {
    const { times, warnings } = await timesOf([timePacket({ day: 60 }), at(0), timePacket({ day: 60 })]);
    expect(times).to.deep.equal(['1970-03-01T00:00:00.000000000Z']);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('1970').and.include('--year');
    expect((await timesOf([timePacket({ day: 60, leap: true }), at(0)])).times[0]).to.match(/^1972-02-29/);
  });

  it('is in the given year, and in the next after New Year', async () => {
    const packets = [
      timePacket({ day: 365, time: '23:59:59.00' }),
      at(0),
      timePacket({ day: 1, counter: 1e7 }),
      at(1e7 - 1),
      at(1e7),
    ];
    const { times, warnings } = await timesOf(packets, { year: 2023 });
    expect(times).to.deep.equal([
      '2023-12-31T23:59:59.000000000Z',
      '2023-12-31T23:59:59.999999900Z',
      '2024-01-01T00:00:00.000000000Z',
    ]);
    expect(warnings).to.deep.equal([]);
  });

  it('comes with a warning when the given year does not fit the recording', async () => {
    expect((await timesOf([timePacket({ leap: true }), at(0)], { year: 2023 })).warnings[0]).to.include(
      'leap year',
    );
    const { times, warnings } = await timesOf([NOON, at(0)], { year: 2023 });
    expect(times[0]).to.match(/^2024-/);
    expect(warnings[0]).to.include('states the year 2024');
  });

  it('ignores the reserved bits of a time packet', async () => {
    const body = join(u32(0), Buffer.from([0x00, 0x80 | 0x12, 0x80 | 0x47, 0xc0 | 0x16, 0x43, 0xfc | 0x03]));
    expect((await timesOf([packet({ type: 0x11, body }), at(0)])).times).to.deep.equal([
      '1970-12-09T16:47:12.000000000Z',
    ]);
  });

  it('keeps to the last valid time packet', async () => {
    const invalid = [
      timePacket({ year: 2023, month: 2, day: 30 }),
      timePacket({ time: '25:00:00.00' }),
      networkTime(0x10, 5, 0),
    ];
    const { times, stats } = await timesOf([NOON, invalid, at(0)]);
    expect(times).to.deep.equal(['2024-05-17T12:00:00.000000000Z']);
    expect(stats.damage.time.count).to.equal(3);
  });

  it('comes from NTP, also after 2036, and from PTP less its leap seconds', async () => {
    const ntp = (time) => (secondsOf(time) - secondsOf('1900-01-01')) % 2 ** 32;
    const { times } = await timesOf(
      [
        [networkTime(0x01, ntp('2024-05-17'), 2 ** 30), at(1)],
        [networkTime(0x01, ntp('2040-01-01'), 0), at(0)],
        [networkTime(0x21, secondsOf('2024-05-17') + 37, 123_456_700), at(0)],
        [networkTime(0x11, secondsOf('2010-01-01') + 34, 0), at(0)],
      ].flat(),
    );
    expect(times).to.deep.equal([
      '2024-05-17T00:00:00.250000100Z',
      '2040-01-01T00:00:00.000000000Z',
      '2024-05-17T00:00:00.123456700Z',
      '2010-01-01T00:00:00.000000000Z',
    ]);
  });

  it('comes from stamps in each secondary format', async () => {
    const nanoseconds = Buffer.alloc(8);
    nanoseconds.writeBigUInt64LE((2n ** 47n + 25n) * 100n);
    const hundredths = 100 * (secondsOf('2024-05-17T12:00:01Z') - secondsOf('2024-01-01')) + 25;
    const { times } = await timesOf([
      timePacket({ year: 2024, month: 5, day: 17, time: '12:00:00.00', counter: 2 ** 47 }),
      stamped(1, u32(987_654_300), u32(secondsOf('2024-05-17T12:00:02Z'))),
      stamped(2, nanoseconds),
      stamped(0, u16(0), u16(9999), u32(hundredths)),
    ]);
    expect(times).to.deep.equal([
      '2024-05-17T12:00:02.987654300Z',
      '2024-05-17T12:00:00.000002500Z',
      '2024-05-17T12:00:01.259999000Z',
    ]);
  });

  it('waits for the first time packet', async () => {
    expect((await timesOf([at(1), at(2), NOON])).times).to.deep.equal([
      '2024-05-17T12:00:00.000000100Z',
      '2024-05-17T12:00:00.000000200Z',
    ]);
  });

  it('counts from 1970, with a warning, when no time packet comes', async () => {
    const { times, warnings } = await timesOf([at(15_000_000)]);
    expect(times).to.deep.equal(['1970-01-01T00:00:01.500000000Z']);
    expect(warnings[0]).to.include('no time packet came for 1 transaction');
  });

  it('waits for it only within a bound', async () => {
    const round = join(range(256).map((number) => numbered(number)));
    const { times, stats } = await timesOf([range(120).map(() => round), NOON, at(0)]);
    expect(stats.untimed).to.equal(120 * 256);
    expect(times.at(-1)).to.match(/^2024-/);
  });
});
