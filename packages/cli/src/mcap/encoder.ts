import { McapChunkBuilder, McapRecordBuilder, type Schema } from '@mcap/core';
import { crc32 } from 'node:zlib';
import type { ChannelType } from './channel.js';
import { headerKey, toHeaderRecord, type HeaderTable } from './header-record.js';
import { Summary } from './summary.js';

/** MCAP's ids have 16 bits, and schema 0 means none. */
const MAX_CHANNELS = 65_535;

/** One message of a recording. */
export interface RecordedMessage {
  readonly topic: string;
  /** The same object for messages of the same type. */
  readonly type: ChannelType;
  /** Nanoseconds since 1970. */
  readonly time: bigint;
  readonly payload: Uint8Array;
  readonly headers: Readonly<Record<string, string>> | undefined;
}

interface TopicState {
  sequence: number;
  readonly channelIds: Map<ChannelType, number>;
}

/**
 * Turns messages into the bytes of an MCAP file. It is made of @mcap/core's record builders because McapWriter
 * ends a chunk only by size, and on a quiet bus would keep hours of messages in memory alone.
 */
export class McapEncoder {
  readonly #records = new McapRecordBuilder();
  readonly #chunk = new McapChunkBuilder({ useMessageIndex: true });
  readonly #summary = new Summary();
  readonly #topics = new Map<string, TopicState>();
  readonly #schemaIds = new Map<ChannelType, number>();
  readonly #headers: HeaderTable = new Map();
  #headerBytes = 0;
  #takenBytes = 0;
  #crc = 0;

  constructor() {
    this.#records.writeMagic();
    this.#records.writeHeader({ profile: '', library: 'longeron' });
  }

  /** About how much `take` would give. */
  get pendingBytes(): number {
    return this.#chunk.byteLength + this.#headerBytes;
  }

  add({ topic, type, time, payload, headers }: RecordedMessage): void {
    const state = this.#topics.get(topic) ?? { sequence: 0, channelIds: new Map<ChannelType, number>() };
    const channelId = state.channelIds.get(type) ?? this.#addChannel(topic, type, state);
    const sequence = (state.sequence = (state.sequence + 1) >>> 0);
    const message = { channelId, sequence, logTime: time, publishTime: time, data: payload };
    this.#chunk.addMessage(message);
    this.#summary.addMessage(message);
    if (headers) {
      const [key, json] = [headerKey(topic, sequence), JSON.stringify(headers)];
      this.#headers.set(key, json);
      this.#headerBytes += key.length + json.length;
    }
  }

  /** Ends the current chunk, and gives the file's next bytes. */
  take(): Uint8Array {
    if (this.#headers.size > 0) this.#writeHeaders();
    if (this.#chunk.numMessages > 0) this.#writeChunk();
    const bytes = Buffer.from(this.#records.buffer);
    this.#records.reset();
    this.#takenBytes += bytes.length;
    if (bytes.length > 0) this.#crc = crc32(bytes, this.#crc);
    return bytes;
  }

  /** Gives the file's last bytes. */
  end(): Uint8Array {
    const rest = this.take();
    this.#records.writeDataEnd({ dataSectionCrc: this.#crc });
    return Buffer.concat([rest, this.#records.buffer, this.#summary.encode(this.#offset)]);
  }

  get #offset(): bigint {
    return BigInt(this.#takenBytes + this.#records.length);
  }

  #addChannel(topic: string, type: ChannelType, state: TopicState): number {
    const id = this.#summary.channels.length;
    if (id === MAX_CHANNELS) {
      throw new Error(`an MCAP file holds at most ${MAX_CHANNELS} topics; record a narrower pattern`);
    }
    const schemaId = type.schema ? (this.#schemaIds.get(type) ?? this.#addSchema(type, type.schema)) : 0;
    const channel = { id, schemaId, topic, messageEncoding: type.messageEncoding, metadata: type.metadata };
    this.#chunk.addChannel(channel);
    this.#summary.channels.push(channel);
    state.channelIds.set(type, id);
    this.#topics.set(topic, state);
    return id;
  }

  #addSchema(type: ChannelType, content: Omit<Schema, 'id'>): number {
    const schema = { ...content, id: this.#summary.schemas.length + 1 };
    this.#chunk.addSchema(schema);
    this.#summary.schemas.push(schema);
    this.#schemaIds.set(type, schema.id);
    return schema.id;
  }

  #writeHeaders(): void {
    const record = toHeaderRecord(this.#headers);
    const offset = this.#offset;
    this.#summary.addMetadata({ name: record.name, offset, length: this.#records.writeMetadata(record) });
    this.#headers.clear();
    this.#headerBytes = 0;
  }

  #writeChunk(): void {
    const { buffer: records, messageStartTime, messageEndTime } = this.#chunk;
    const size = BigInt(records.length);
    const common = { messageStartTime, messageEndTime, compression: '', uncompressedSize: size };
    const chunkStartOffset = this.#offset;
    const chunkLength = this.#records.writeChunk({ ...common, uncompressedCrc: crc32(records), records });

    const messageIndexOffsets = new Map<number, bigint>();
    for (const index of this.#chunk.indices) {
      messageIndexOffsets.set(index.channelId, this.#offset);
      this.#records.writeMessageIndex(index);
    }
    this.#summary.addChunk({
      ...common,
      chunkStartOffset,
      chunkLength,
      compressedSize: size,
      messageIndexOffsets,
      messageIndexLength: this.#offset - chunkStartOffset - chunkLength,
    });
    this.#chunk.reset();
  }
}
