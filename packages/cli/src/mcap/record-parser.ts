import {
  McapRecordBuilder,
  McapStreamReader,
  type Channel,
  type Schema,
  type TypedMcapRecord,
} from '@mcap/core';
import { decompress } from 'fzstd';
import type { ChannelType } from './channel.js';

/** The largest record, compressed or not, that is read into memory. */
export const MAX_RECORD_BYTES = 256 * 2 ** 20;

/** The file is sound, but uses something that cannot be read here. */
export class UnsupportedMcap extends Error {}

const decompressHandlers = {
  zstd(bytes: Uint8Array, size: bigint): Uint8Array {
    if (size > MAX_RECORD_BYTES) throw new Error(`it would unpack to over ${MAX_RECORD_BYTES} bytes`);
    return decompress(bytes, new Uint8Array(Number(size)));
  },
  lz4(): never {
    throw new UnsupportedMcap('it is compressed with lz4; rewrite it with zstd or with no compression');
  },
};

/** Parses one record at a time and keeps the channels. Unlike McapStreamReader, it outlives a damaged record. */
export class RecordParser {
  readonly #schemas = new Map<number, Schema>();
  readonly #channels = new Map<number, { record: Channel; type: ChannelType }>();
  #reader: McapStreamReader | undefined;

  /** A record, or all those in a chunk. If it throws, none of them is to be trusted. */
  parse(bytes: Uint8Array): TypedMcapRecord[] {
    const reader = this.#reader ?? this.#newReader();
    this.#reader = undefined;
    const records = readAll(reader, bytes);
    this.#reader = reader;
    this.#learn(records);
    return records;
  }

  /** Takes the schemas and channels from a file's summary, which makes it safe to leave chunks out. */
  learnSummary(records: Iterable<TypedMcapRecord>): void {
    this.#learn(records);
    this.#reader = undefined;
  }

  /** The channel of a message that `parse` gave. */
  channel(id: number): { record: Channel; type: ChannelType } {
    return this.#channels.get(id)!;
  }

  #learn(records: Iterable<TypedMcapRecord>): void {
    for (const record of records) {
      if (record.type === 'Schema') this.#schemas.set(record.id, record);
      if (record.type === 'Channel' && !this.#channels.has(record.id)) {
        const { messageEncoding, metadata, schemaId } = record;
        const type = { messageEncoding, metadata, schema: this.#schemas.get(schemaId) };
        this.#channels.set(record.id, { record, type });
      }
    }
  }

  #newReader(): McapStreamReader {
    const reader = new McapStreamReader({ noMagicPrefix: true, decompressHandlers });
    const known = new McapRecordBuilder();
    for (const { record } of this.#channels.values()) known.writeChannel(record);
    readAll(reader, known.buffer);
    return reader;
  }
}

function readAll(reader: McapStreamReader, bytes: Uint8Array): TypedMcapRecord[] {
  const records: TypedMcapRecord[] = [];
  reader.append(bytes);
  for (let record = reader.nextRecord(); record; record = reader.nextRecord()) records.push(record);
  if (reader.bytesRemaining() !== 0) throw new Error('its length does not fit its content');
  return records;
}
