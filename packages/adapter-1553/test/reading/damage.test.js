import { openSource } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import {
  busPacket,
  chunked,
  command,
  failureOf,
  join,
  NOON,
  numbered,
  packet,
  range,
  readAll,
  reseal,
  setupPacket,
  status,
} from './chapter10-bytes.js';

const AT = NOON.length + numbered(0).length;

function changed(bytes, change) {
  const copy = Buffer.from(bytes);
  change(copy);
  return copy;
}

/** Reads packets 0, 2 and 3 with something in place of 1, and checks that chunks make no difference. */
async function readAround(middle, options) {
  const bytes = join(NOON, numbered(0), middle, numbered(2), numbered(3));
  const whole = await readAll(bytes, options);
  expect(await readAll(chunked(bytes, 1), options)).to.deep.equal(whole);
  return whole;
}

describe('a damaged recording', () => {
  const sound = numbered(1, { size: 32 });
  const bare = numbered(1, { size: 32, flags: 0 });
  const words = [command(1, 'R', 1, 1), 1, status(1)];
  const withLength = (bytes, length) => reseal(changed(bytes, (copy) => copy.writeUInt32LE(length, 4)));

  const LOSSES = [
    ['a wrong data checksum', changed(sound, (copy) => copy[50]++), 'checksum'],
    ['a wrong 8-bit checksum', changed(numbered(1, { flags: 1 }), (copy) => copy[46]++), 'checksum'],
    ['a wrong 16-bit checksum', changed(numbered(1, { flags: 2 }), (copy) => copy[46]++), 'checksum'],
    ['a wrong header checksum', changed(sound, (copy) => copy[17]++), 'checksum'],
    ['a wrong secondary checksum', changed(numbered(1, { secondary: 1 }), (copy) => copy[25]++), 'checksum'],
    ['a lost sync pattern', changed(sound, (copy) => copy[0]++), 'junk'],
    ['an enormous length', withLength(sound, 2 ** 32 - 4), 'length'],
    ['a length of zero', withLength(sound, 0), 'length'],
    ['a length that reaches past the end', withLength(sound, 400_000), 'cut'],
    ['a length that swallows the next packet', withLength(bare, bare.length + numbered(2).length), 'length'],
    ['a missing end', sound.subarray(0, -21), 'length'],
    ['a missing end and no data checksum', bare.subarray(0, -21), 'length'],
    ['a message longer than its packet', busPacket([{ words }, { words, length: 400 }]), 'length'],
    [
      'more messages than it says',
      changed(busPacket([{ words }, { words }], { flags: 0 }), (copy) => copy[24]--),
      'length',
    ],
    ['millions of messages by its count', changed(bare, (copy) => (copy[26] = 0xff)), 'length'],
  ];
  for (const [name, damaged, kind] of LOSSES) {
    it(`loses only the packet that has ${name}, and says where`, async () => {
      const { numbers, stats, warnings } = await readAround(damaged);
      expect(numbers).to.deep.equal([0, 2, 3]);
      expect(stats.damage).to.deep.equal({ [kind]: { count: 1, offsets: [AT] } });
      expect(warnings[0]).to.match(new RegExp(`skipped 1 .* at byte ${AT}\\b`));
    });
  }

  it('loses nothing to junk between packets, of odd length and with sync patterns in it', async () => {
    const { numbers, stats } = await readAround(
      join(Buffer.from('ff25eb25eb25'.repeat(9) + '25', 'hex'), sound),
    );
    expect(numbers).to.deep.equal([0, 1, 2, 3]);
    expect(stats.damage).to.deep.equal({ junk: { count: 1, offsets: [AT] } });
  });

  it('does not mistake data for packets, even with no checksum to vouch for it', async () => {
    const { numbers, stats } = await readAround(
      join(packet({ type: 0x68, body: numbered(99), flags: 0 }), sound),
    );
    expect(numbers).to.deep.equal([0, 1, 2, 3]);
    expect(stats.damage).to.deep.equal({});
  });

  it('keeps the neighbours of a message that has no words', async () => {
    const { numbers, stats } = await readAround(busPacket([{ words: [] }, { words }], { sequence: 1 }));
    expect(numbers).to.deep.equal([0, 1, 2, 3]);
    expect(stats.damage).to.have.keys('empty');
  });

  it('reports a last packet that is cut in its body or its header', async () => {
    for (const length of [40, 10]) {
      const { numbers, stats } = await readAll(join(NOON, numbered(0), sound.subarray(0, length)));
      expect(numbers).to.deep.equal([0]);
      expect(stats.damage).to.deep.equal({ cut: { count: 1, offsets: [AT] } });
    }
  });

  it('accepts every kind of checksum, and secondary headers summed by bytes or by words', async () => {
    const headers = [{ flags: 0 }, { flags: 1 }, { flags: 2 }, { secondary: 1 }, { secondary: 2 }];
    const { numbers, warnings } = await readAll(
      join(
        NOON,
        headers.map((header, at) => numbered(at, header)),
      ),
    );
    expect(numbers).to.deep.equal([0, 1, 2, 3, 4]);
    expect(warnings).to.deep.equal([]);
  });

  it('counts packets that are missing by their numbers, and overflows', async () => {
    const { stats } = await readAll(join(NOON, numbered(254), numbered(258, { flags: 0x13 })));
    expect(stats).to.deep.include({ missingPackets: { 2: 3 }, overflows: { 2: 1 } });
  });

  it('counts all the damage, and lists only the first offsets', async () => {
    const { stats, warnings } = await readAll(
      join(
        NOON,
        range(50).map((at) => [numbered(at), Buffer.alloc(3)]),
      ),
    );
    expect(stats.damage.junk.count).to.equal(50);
    expect(stats.damage.junk.offsets).to.have.length(10);
    expect(warnings).to.have.length(1);
  });

  describe('with every checksum stale', () => {
    const stale = join(
      [NOON, ...range(3).map((at) => numbered(at))].map((bytes) =>
        changed(bytes, (copy) => (copy[22]++, copy[copy.length - 1]++)),
      ),
    );

    it('names the option that reads it', async () => {
      expect((await failureOf(readAll(stale))).message)
        .to.include('4 packets with a wrong checksum')
        .and.include('--ignore-checksums');
    });

    it('is read with that option', async () => {
      expect(await readAll(stale, { ignoreChecksums: true })).to.deep.include({
        numbers: [0, 1, 2],
        warnings: [],
      });
    });
  });
});

describe('the setup record', () => {
  const text =
    'R-1\\TK1-1:9;\r\nR-1\\CDT-1:1553IN;\r\nR-1\\DSI-1:Spare;R-1\\TK1-7:2;R-1\\CDT-7:1553IN;R-1\\DSI-7:Höhe;R-1\\BDLN-7:Nav bus;';
  const names = new Map([
    [2, ['Höhe', 'Nav bus']],
    [9, ['Spare']],
  ]);

  it('names channels by their ids, not their indexes, and leaves out other kinds', async () => {
    const { channels } = await readAll(
      join(setupPacket(`${text}R-1\\TK1-2:5;R-1\\CDT-2:PCMIN;`), NOON, numbered(0)),
    );
    expect(channels).to.deep.equal(names);
  });

  it('is used despite a wrong checksum, with a warning', async () => {
    const edited = changed(setupPacket(text), (copy) => copy[copy.length - 1]++);
    const { channels, warnings, stats } = await readAll(join(edited, NOON, numbered(0)));
    expect(channels).to.deep.equal(names);
    expect(stats.damage).to.deep.equal({});
    expect(warnings.join()).to.include('TMATS');
  });

  it('may be larger than other packets, or span several', async () => {
    const parts = [`COMMENT:${'x'.repeat(800_000)};${text.slice(0, 20)}`, text.slice(20)];
    expect(
      (
        await readAll(
          join(
            parts.map((part) => setupPacket(part)),
            NOON,
            numbered(0),
          ),
        )
      ).channels,
    ).to.deep.equal(names);
  });
});

describe('a source that cannot be read', () => {
  const REFUSALS = [
    ['text', Buffer.from('time,value\n'.repeat(99)), /is not a Chapter 10 recording/],
    ['an empty file', Buffer.alloc(0), /is not a Chapter 10 recording: it is empty/],
    ['a compressed recording', gzipSync(NOON), /gzip/],
    ['a stream of text', Readable.from(['abc']), /gives strings where bytes are needed/],
    ['a missing file', 'no-such-flight.c10', /cannot read no-such-flight.c10 \(no such file\)/],
    ['a folder', '.', /it is a folder/],
    ['an unknown scheme', 'ftp://127.0.0.1/a.c10', /ftp:\/\/ is not a source/],
    ['a URL with no port', 'udp://127.0.0.1', /needs a host and a port/],
    ['a URL with an unknown setting', 'udp://127.0.0.1:0?iface=1', /no setting iface/],
  ];
  for (const [name, from, message] of REFUSALS) {
    it(`is named for what it is: ${name}`, async () => {
      const error = await failureOf(readAll(from));
      expect(error.code).to.equal('INVALID_SOURCE');
      expect(error.message).to.match(message);
    });
  }

  it('is told apart from a recording with no 1553 channel', async () => {
    const error = await failureOf(readAll(join(NOON, packet({ type: 0x40, body: Buffer.alloc(8) }))));
    expect(error.code).to.equal('NO_1553_DATA');
    expect(error.message).to.include('video (1)');
  });

  it('refuses a misspelt option', async () => {
    expect((await failureOf(openSource(NOON, { ignoreChecksum: true }))).code).to.equal('INVALID_OPTION');
  });
});
