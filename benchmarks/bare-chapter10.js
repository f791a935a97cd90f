const HEADER_BYTES = 24;
const MESSAGE_HEADER_BYTES = 14;

/**
 * The least that a Chapter 10 reader can do: both checksums, and one object a message. It takes a whole, sound
 * file, gives the raw counter for a time, and does not tell commands, statuses and data apart.
 */
export function* readBare(file) {
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  for (let at = 0, end; at < file.length; at = end) {
    let sum = 0;
    for (let word = 0; word < 22; word += 2) sum += view.getUint16(at + word, true);
    if ((sum & 0xffff) !== view.getUint16(at + 22, true)) throw new Error(`wrong header checksum at ${at}`);
    end = at + view.getUint32(at + 4, true);
    if (file[at + 15] !== 0x19) continue;

    if ((file[at + 14] & 0x83) !== 3) throw new Error('expected 32-bit checksums and no secondary headers');
    sum = 0;
    for (let unit = at + HEADER_BYTES; unit < end - 4; unit += 4) sum = (sum + view.getInt32(unit, true)) | 0;
    if (sum !== view.getInt32(end - 4, true)) throw new Error(`wrong data checksum at ${at}`);

    const channel = view.getUint16(at + 2, true);
    const messages = [];
    let next = at + HEADER_BYTES + 4;
    for (let left = view.getUint32(at + HEADER_BYTES, true) & 0xffffff; left > 0; left--) {
      const time = view.getUint32(next, true) + view.getUint16(next + 4, true) * 2 ** 32;
      const status = view.getUint16(next + 8, true);
      const words = new Array(view.getUint16(next + 12, true) / 2);
      next += MESSAGE_HEADER_BYTES;
      for (let index = 0; index < words.length; index++, next += 2) words[index] = view.getUint16(next, true);
      messages.push({ time, channel, status, words });
    }
    yield messages;
  }
}
