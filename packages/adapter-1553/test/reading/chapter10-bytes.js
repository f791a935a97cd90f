// Builds Chapter 10 byte by byte from the format's description, with none of the code under test.
import { openSource } from '@longeron/adapter-1553';

const uint = (size, write) => (value) => {
  const bytes = Buffer.alloc(size);
  bytes[write](value, 0, size);
  return bytes;
};
export const [u8, u16, u24, u32, u48] = [1, 2, 3, 4, 6].map((size) => uint(size, 'writeUIntLE'));
export const [u16be, u24be, u32be] = [2, 3, 4].map((size) => uint(size, 'writeUIntBE'));
export const join = (...parts) => Buffer.concat(parts.flat(Infinity));

function sum(bytes, size) {
  let total = 0;
  for (let at = 0; at + size <= bytes.length; at += size) total += bytes.readUIntLE(at, size);
  return total % 256 ** size;
}

/** Makes a header's checksum right again. */
export function reseal(bytes) {
  bytes.writeUInt16LE(sum(bytes.subarray(0, 22), 2), 22);
  return bytes;
}

/** `flags` 3 is a 32-bit data checksum. `secondary` is the size of the units that its checksum adds up. */
export function packet({ type, body, channel = 1, sequence = 0, counter = 0, flags = 3, secondary }) {
  const size = [0, 1, 2, 4][flags & 3];
  const padded = join(body, Buffer.alloc((4 - ((body.length + size) % 4)) % 4));
  const time = Buffer.from('0102030405060708' + '0000', 'hex');
  const extra = secondary ? join(time, u16(secondary === 1 ? 36 : sum(time, 2))) : join();
  const trailer = size ? uint(size, 'writeUIntLE')(sum(padded, size)) : join();
  const length = 24 + extra.length + padded.length + size;
  const header = join(u16(0xeb25), u16(channel), u32(length), u32(body.length), u8(3), u8(sequence));
  return reseal(
    join(header, u8(flags | (secondary ? 0x80 : 0)), u8(type), u48(counter), u16(0), extra, padded, trailer),
  );
}

const bcd = (...values) => values.map((value) => u8(parseInt(String(value), 16)));

/** With a `year` it has a month and a day of the month. Otherwise `day` is of the year. */
export function timePacket({ year, month, day = 1, time = '00:00:00.00', leap = false, ...header } = {}) {
  const clock = bcd(...time.split(/[:.]/).map(Number).reverse());
  const date = year
    ? bcd(day, month, year % 100, Math.floor(year / 100))
    : bcd(day % 100, Math.floor(day / 100));
  return packet({
    type: 0x11,
    body: join(u32((year ? 0x200 : 0) | (leap ? 0x100 : 0)), clock, date),
    ...header,
  });
}

export const NOON = timePacket({ year: 2024, month: 5, day: 17, time: '12:00:00.00' });

export const setupPacket = (text, header) =>
  packet({ type: 1, channel: 0, body: join(u32(7), Buffer.from(text)), ...header });

/** Each message has `words`, and may have a block `status`, and `ticks` or the bytes of a `stamp`. */
export function busPacket(messages, header) {
  const body = messages.map(
    ({ words, status = 0, ticks = 0, stamp = join(u48(ticks), u16(0)), length = 2 * words.length }) =>
      join(stamp, u16(status), u16(60), u16(length), words.map(u16)),
  );
  return packet({ type: 0x19, channel: 2, body: join(u32(messages.length), body), ...header });
}

export const command = (rt, direction, subaddress, count) =>
  rt * 2048 + (direction === 'T' ? 1024 : 0) + subaddress * 32 + (count % 32);
export const status = (rt, flags = 0) => rt * 2048 + flags;
export const TIMED_OUT = 0x1200;
export const RT_TO_RT = 0x0800;

/** A packet that can be told by its first data word. It has 46 + 2 × `size` bytes before its filler and checksum. */
export function numbered(number, { size = 4, ...header } = {}) {
  const data = Array.from({ length: size }, (_, at) => (at === 0 ? number : 0x1111 * (at % 14)));
  const message = { words: [command(1, 'R', 1, size), ...data, status(1)], ticks: 1000 * number };
  return busPacket([message], { sequence: number % 256, ...header });
}

export const range = (count) => Array.from({ length: count }, (_, at) => at);

export const chunked = (bytes, size) =>
  range(Math.ceil(bytes.length / size)).map((at) => bytes.subarray(at * size, (at + 1) * size));

/** Reads a source to its end. `numbers` are those of `numbered` packets. */
export async function readAll(from, options) {
  const warnings = [];
  const source = await openSource(from, { onWarning: (message) => warnings.push(message), ...options });
  const transactions = [];
  for await (const some of source) transactions.push(...some);
  const numbers = transactions.map(({ data }) => data[0]);
  return { transactions, numbers, warnings, stats: source.stats(), channels: source.channels };
}

export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('expected a failure')),
    (error) => error,
  );
