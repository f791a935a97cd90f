import { expect } from 'chai';
import { captureOf, ethernet, frameOf, ipv4, ipv6, pcap, pcapng, TRANSFERS, udp } from './capture-bytes.js';
import { chunked, failureOf, join, NOON, numbered, range, readAll, u16be, u32 } from './chapter10-bytes.js';

const ALL = range(8);
// Each is 120 bytes, so at 60 a datagram packet n is in datagrams 2n and 2n + 1, in every format.
const PACKETS = ALL.map((number) => numbered(number, { size: 30, secondary: 1, flags: 0 }));
const without = (...lost) => ALL.filter((number) => !lost.includes(number));

describe('Chapter 10 over UDP', () => {
  for (const [format, transfer] of Object.entries(TRANSFERS)) {
    describe(`in transfer format ${format}`, () => {
      const datagrams = (first) => transfer([...PACKETS, NOON], 60, first);
      const read = (some) => readAll(captureOf(some));

      it('is reassembled whatever the size of the datagrams', async () => {
        for (const size of [44, 100, 1400]) {
          expect(await read(transfer([NOON, ...PACKETS], size))).to.deep.include({
            numbers: ALL,
            warnings: [],
          });
        }
      });

      it('is told from the other formats whatever its sequence numbers, which may wrap', async () => {
        for (const first of [0x010000, 0x110000, 0x030000, 0x020000, 2 ** 24 - 5]) {
          expect(await read(datagrams(first))).to.deep.include({ numbers: ALL, warnings: [] });
        }
      });

      it('loses only the packet that a lost datagram touches', async () => {
        for (const lost of [6, 7]) {
          const { numbers, stats } = await read(datagrams().toSpliced(lost, 1));
          expect(numbers).to.deep.equal(without(3));
          expect(stats.datagrams).to.include({ lost: 1, repeated: 0, reordered: 0 });
        }
      });

      it('loses nothing to repeated and reordered datagrams, and counts them', async () => {
        const [first, second, third, ...rest] = datagrams();
        const { numbers, stats } = await read([second, first, first, ...rest.toSpliced(4, 0, third), second]);
        expect(numbers).to.deep.equal(ALL);
        expect(stats.datagrams).to.include({ lost: 0, repeated: 2, reordered: 2, foreign: 0 });
      });

      it('can be joined in mid-packet, with no setup record and before the time', async () => {
        const { numbers, transactions, warnings } = await read(datagrams().slice(1));
        expect(numbers).to.deep.equal(without(0));
        expect(transactions[0].time).to.equal('2024-05-17T12:00:00.000100000Z');
        expect(warnings).to.deep.equal([]);
      });

      it('follows a sender that starts its numbers again', async () => {
        const many = range(300).map((number) => numbered(number));
        const { numbers, stats } = await read([...transfer([NOON, ...many], 60), ...transfer(PACKETS, 60)]);
        expect(numbers).to.deep.equal([...range(300), ...ALL]);
        expect(stats.datagrams).to.include({ lost: 0, repeated: 0 });
      });
    });
  }

  it('takes several packets from one datagram', async () => {
    expect((await readAll(captureOf([join(u32(1), NOON, PACKETS)]))).numbers).to.deep.equal(ALL);
  });

  it('reassembles the segments of channels that take turns', async () => {
    const [a, b] = [2, 3].map((channel) => TRANSFERS[1]([numbered(channel, { channel })], 40));
    const mixed = [a[0], b[0], b[1], a[1]].map((datagram, at) =>
      join(u32(0x11 + 256 * at), datagram.subarray(4)),
    );
    expect((await readAll(captureOf(mixed))).numbers).to.deep.equal([3, 2]);
  });

  it('still uses a whole packet that comes after it was given up for lost', async () => {
    const datagrams = TRANSFERS[1]([NOON, ...range(600).map((number) => numbered(number))], 1400);
    const { numbers, stats } = await readAll(captureOf([...datagrams.toSpliced(300, 1), datagrams[300]]));
    expect(numbers).to.have.members(range(600));
    expect(stats.datagrams).to.include({ lost: 0, reordered: 1 });
  });

  it('hears one recorder, and says that there is another', async () => {
    const [first, second] = [PACKETS, [numbered(99)]].map((packets) =>
      TRANSFERS[1]([NOON, ...packets], 1400),
    );
    const frames = first
      .map((datagram) => frameOf(datagram))
      .toSpliced(2, 0, ...second.map((datagram) => frameOf(datagram, { host: 2 })));
    const { numbers, warnings } = await readAll(pcap(frames));
    expect(numbers).to.deep.equal(ALL);
    expect(warnings.join()).to.include('192.0.2.2 sends Chapter 10 too');
  });
});

describe('a capture', () => {
  const datagrams = TRANSFERS[1]([NOON, ...PACKETS], 1400);
  const frames = datagrams.map((datagram) => frameOf(datagram));
  const linked = (linkType, header, ip = ipv4) =>
    pcap(
      datagrams.map((datagram) => join(header, ip(udp(datagram)))),
      { linkType },
    );
  const fragmented = (ip) =>
    datagrams.flatMap((datagram, id) =>
      chunked(udp(datagram), 32)
        .map((part, at, all) => ip(part, { id, offset: 32 * at, more: at < all.length - 1 }))
        .reverse(),
    );

  const FORMS = {
    'big-endian pcap with nanoseconds': pcap(frames, { bigEndian: true, magic: 0xa1b23c4d }),
    pcapng: pcapng(frames),
    'pcapng with sections of both byte orders': join(
      pcapng(frames.slice(0, 4)),
      pcapng(frames.slice(4), { bigEndian: true }),
    ),
    'VLAN tags': linked(1, join(Buffer.alloc(12), [0x88a8, 7, 0x8100, 9, 0x0800].map(u16be))),
    'Linux cooked frames': linked(113, join(Buffer.alloc(14), u16be(0x0800))),
    'Linux cooked frames, version 2': linked(276, join(u16be(0x86dd), Buffer.alloc(18)), ipv6),
    'BSD loopback': linked(0, u32(2)),
    'IPv4 fragments, last first': pcap(fragmented(ipv4), { linkType: 101 }),
    'IPv6 fragments, last first': pcap(fragmented(ipv6), { linkType: 101 }),
    'other traffic around it': pcap(
      frames.flatMap((frame) => [frameOf(Buffer.alloc(40, 3), { port: 53 }), Buffer.alloc(60), frame]),
    ),
  };
  for (const [name, bytes] of Object.entries(FORMS)) {
    it(`is read as ${name}, in chunks of any size`, async () => {
      for (const from of [bytes, chunked(bytes, 3)])
        expect(await readAll(from)).to.deep.include({ numbers: ALL, warnings: [] });
    });
  }

  it('says when its last frame is cut, or its frames were clipped', async () => {
    const { numbers, warnings } = await readAll(
      pcap(frames.with(2, frames[2].subarray(0, 96))).subarray(0, -5),
    );
    expect(numbers).to.deep.equal(without(1, 7));
    expect(warnings.join()).to.include('is cut short').and.include('only the start of 1');
  });

  it('fails at a record with an impossible length, and says where', async () => {
    const error = await failureOf(readAll(join(pcap(frames), Buffer.alloc(16, 0xff))));
    expect(error.message).to.include(`byte ${pcap(frames).length} has an impossible length`);
  });

  it('is named as such when it holds no Chapter 10', async () => {
    const error = await failureOf(readAll(pcap([ethernet(ipv4(udp(Buffer.from('hello'))))])));
    expect(error.message).to.include('a capture with no Chapter 10');
  });
});
