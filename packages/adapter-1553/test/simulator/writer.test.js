import { recordSimulation, simulatorSource, UdpWriter } from '@longeron/adapter-1553/internal';
import { expect } from 'chai';
import { Chapter10Writer } from '../../dist/chapter10/writer.js';
import { read } from './traffic.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const spaced = (text) => text.replaceAll(' ', '');

async function record(spec, options) {
  const packets = [];
  for await (const step of recordSimulation(simulatorSource(spec), options)) packets.push(...step.packets);
  return packets.map((packet) => Buffer.from(packet));
}

describe('the Chapter 10 writer', () => {
  const transaction = {
    time: '2024-02-29T23:58:07.000001000Z',
    channel: 1,
    bus: 'B',
    kind: 'bc-to-rt',
    rt: 1,
    direction: 'receive',
    subaddress: 1,
    commands: [0x0821],
    statuses: [0x0800],
    data: [0x1234],
    errors: [],
  };

  it('lays out a setup record, a time packet and a 1553 packet as IRIG 106 has them', () => {
    const writer = new Chapter10Writer({ channels: [{ id: 1, name: 'Left; bus' }] });
    const [setup, time, traffic, ...rest] = [...writer.write([transaction]), ...writer.flush()];
    expect(rest).to.eql([]);
    expect(hex(setup.subarray(0, 4)) + hex(setup.subarray(15, 16))).to.equal('25eb000001');
    expect(Buffer.from(setup).toString()).to.include(
      'R-1\\DSI-2:Left_ bus;\r\nR-1\\TK1-2:1;\r\nR-1\\CHE-2:T;\r\nR-1\\CDT-2:1553IN;',
    );
    expect(hex(time)).to.equal(
      spaced(
        '25eb 0200 28000000 0c000000 03 00 03 11 000000000000 61fc' +
          '30030000 00075823 29022420' +
          '590c7c43',
      ),
    );
    expect(hex(traffic)).to.equal(
      spaced(
        '25eb 0100 34000000 18000000 03 00 03 19 0a0000000000 8204' +
          '01000040 0a00000000000000 0020 5000 0600 2108 3412 0008' +
          '45327150',
      ),
    );
  });

  it('writes what reads back as the same transactions, faults and the turn of the year included', async () => {
    const spec = 'sim:?duration=3&start=2024-12-31T23:59:58.500Z&noResponse=0.1&busy=0.1&wordError=0.1';
    const { transactions, source } = await read(Buffer.concat(await record(spec)));
    expect(transactions).to.eql((await read(spec)).transactions);
    expect([...source.channels]).to.eql([[1, ['Simulated bus 1']]]);
    expect(source.stats()).to.deep.include({ damage: {}, missingPackets: {} });
  });

  it('keeps times right when the counter wraps, and over a long silence', async () => {
    const times = [
      '2024-02-29T23:58:07.000001000Z',
      '2024-02-29T23:58:07.900000000Z',
      '2025-07-04T00:00:00.123456700Z',
    ];
    const writer = new Chapter10Writer({ channels: [{ id: 1, name: 'Bus' }], firstCounter: 2 ** 48 - 1000 });
    const packets = [...writer.write(times.map((time) => ({ ...transaction, time }))), ...writer.flush()];
    expect((await read(Buffer.concat(packets))).transactions.map(({ time }) => time)).to.eql(times);
  });

  it('gives the time each second, and for a stream the setup record too', async () => {
    const typesIn = (packets) => packets.map((packet) => packet[15]).filter((type) => type !== 0x19);
    expect(typesIn(await record('sim:?duration=3'))).to.eql([0x01, 0x11, 0x11, 0x11]);
    expect(typesIn(await record('sim:?duration=2', { repeatSetup: true }))).to.eql([0x01, 0x11, 0x01, 0x11]);
  });

  it('refuses channel 0, and a channel that the setup record lacks', () => {
    expect(() => new Chapter10Writer({ channels: [{ id: 0, name: 'Bus' }] })).to.throw(
      'channel 0; use 1 to 65535',
    );
    expect(() => new Chapter10Writer({ channels: [] }).write([transaction])).to.throw(
      'channel 1 is not among',
    );
  });
});

describe('the UDP writer', () => {
  /** Something as long as a packet, with channel 0x0102 and sequence number 7 where a header has them. */
  function packetOf(length) {
    const packet = Buffer.alloc(length, 0xaa);
    packet.set([0x02, 0x01], 2);
    packet[13] = 7;
    return packet;
  }
  const headers = (datagrams, lengths) =>
    datagrams.map((datagram, index) => hex(datagram.subarray(0, lengths[index])));

  it('sends a packet whole in format 1, or else in segments', () => {
    const [small, large] = [packetOf(60), packetOf(64)];
    const datagrams = new UdpWriter({ maxDatagramBytes: 64 }).write([small, large]);
    expect(headers(datagrams, [4, 12, 12])).to.eql(
      ['01 000000', '11 010000 0201 07 00 00000000', '11 020000 0201 07 00 34000000'].map(spaced),
    );
    expect(datagrams[0].subarray(4)).to.eql(small);
    expect(Buffer.concat(datagrams.slice(1).map((datagram) => datagram.subarray(12)))).to.eql(large);
  });

  it('sends one byte stream in format 3, and marks where a packet starts', () => {
    const packets = [packetOf(120), packetOf(24), packetOf(28)];
    const datagrams = new UdpWriter({ format: 3, maxDatagramBytes: 64 }).write(packets);
    expect(headers(datagrams, [8, 8, 8, 8])).to.eql(
      ['0300 0800 00000000', '0300 0000 01000000', '0300 1000 02000000', '0300 0000 03000000'].map(spaced),
    );
    expect(Buffer.concat(datagrams.map((datagram) => datagram.subarray(8)))).to.eql(Buffer.concat(packets));
  });
});
