// Builds datagrams and captures byte by byte, with none of the code under test.
import { chunked, join, u16, u16be, u24, u24be, u32, u32be, u8 } from './chapter10-bytes.js';

const segmentsOf = (packets, size) =>
  packets.flatMap((packet) => chunked(packet, size).map((part, at) => ({ packet, part, offset: at * size })));

/** The datagrams of each transfer format for some packets, with up to `size` bytes of them in each. */
export const TRANSFERS = {
  1: (packets, size, first = 0) =>
    segmentsOf(packets, size).map(({ packet, part, offset }, at) => {
      const sequence = u24((first + at) % 2 ** 24);
      if (part.length === packet.length) return join(u8(0x01), sequence, part);
      return join(u8(0x11), sequence, packet.subarray(2, 4), u8(packet[13]), u8(0), u32(offset), part);
    }),
  2: (packets, size, first = 0) =>
    segmentsOf(packets, size).map(({ packet, part, offset }, at) =>
      join(
        u24be((first + at) % 2 ** 24),
        u8(2),
        u8(0),
        u24be(packet.length / 4),
        u16be(offset),
        u16be(packet.readUInt16LE(2)),
        part,
      ),
    ),
  // Two nibbles of source id leave 24 bits of sequence.
  3: (packets, size, first = 0) =>
    chunked(join(packets), size).map((part, at) =>
      join(u8(0x23), u8(0), u16(0), u24((first + at) % 2 ** 24), u8(0xab), part),
    ),
};

export const udp = (payload, port = 4400) =>
  join(u16be(50_000), u16be(port), u16be(8 + payload.length), u16(0), payload);

export function ipv4(payload, { host = 1, offset = 0, more = false, id = 0 } = {}) {
  const place = u16be((more ? 0x2000 : 0) + offset / 8);
  const addresses = Buffer.from([192, 0, 2, host, 192, 0, 2, 200]);
  return join(
    u8(0x45),
    u8(0),
    u16be(20 + payload.length),
    u16be(id),
    place,
    u8(64),
    u8(17),
    u16(0),
    addresses,
    payload,
  );
}

export function ipv6(payload, { offset = 0, more = false, id } = {}) {
  const fragment = id === undefined ? join() : join(u8(17), u8(0), u16be(offset + Number(more)), u32be(id));
  const next = u8(id === undefined ? 17 : 44);
  return join(
    u32be(0x60000000),
    u16be(fragment.length + payload.length),
    next,
    u8(64),
    Buffer.alloc(32, 1),
    fragment,
    payload,
  );
}

export const ethernet = (ip) => join(Buffer.alloc(12), u16be(0x0800), ip);

export function pcap(frames, { linkType = 1, bigEndian = false, magic = 0xa1b2c3d4 } = {}) {
  const [short, long] = bigEndian ? [u16be, u32be] : [u16, u32];
  const header = join(long(magic), short(2), short(4), long(0), long(0), long(65_535), long(linkType));
  return join(
    header,
    frames.map((frame) => join(long(0), long(0), long(frame.length), long(frame.length), frame)),
  );
}

/** The Ethernet frames are on its second interface. */
export function pcapng(frames, { bigEndian = false } = {}) {
  const [short, long] = bigEndian ? [u16be, u32be] : [u16, u32];
  const block = (type, ...parts) => {
    const body = join(parts);
    const padded = join(body, Buffer.alloc((4 - (body.length % 4)) % 4));
    return join(long(type), long(12 + padded.length), padded, long(12 + padded.length));
  };
  return join(
    block(0x0a0d0d0a, long(0x1a2b3c4d), short(1), short(0), Buffer.alloc(8, 0xff)),
    [147, 1].map((linkType) => block(1, short(linkType), short(0), long(0))),
    block(5, Buffer.alloc(12)),
    frames.map((frame) => block(6, long(1), long(0), long(0), long(frame.length), long(frame.length), frame)),
  );
}

export const frameOf = (datagram, options) => ethernet(ipv4(udp(datagram, options?.port), options));

export const captureOf = (datagrams) => pcap(datagrams.map((datagram) => frameOf(datagram)));
