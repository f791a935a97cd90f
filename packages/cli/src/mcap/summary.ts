import {
  McapRecordBuilder,
  Opcode,
  type Channel,
  type ChunkIndex,
  type Message,
  type MetadataIndex,
  type Schema,
} from '@mcap/core';
import { crc32 } from 'node:zlib';

/** The index is the one thing that grows with a recording. MCAP is valid without it. */
const MAX_INDEX_BYTES = 128 * 2 ** 20;
const CRC_BYTES = 4;

/** Gathers what an MCAP file's last section says about the rest. */
export class Summary {
  readonly schemas: Schema[] = [];
  readonly channels: Channel[] = [];
  readonly #counts: number[] = [];
  #index? = { chunks: new McapRecordBuilder(), metadata: new McapRecordBuilder() };
  #chunkCount = 0;
  #metadataCount = 0;
  #startTime: bigint | undefined;
  #endTime = 0n;

  /** Messages come in the order of their times. */
  addMessage({ channelId, logTime }: Message): void {
    this.#counts[channelId] = (this.#counts[channelId] ?? 0) + 1;
    this.#startTime ??= logTime;
    this.#endTime = logTime;
  }

  addChunk(index: ChunkIndex): void {
    this.#chunkCount++;
    this.#index?.chunks.writeChunkIndex(index);
    if (this.#index && this.#index.chunks.length > MAX_INDEX_BYTES) this.#index = undefined;
  }

  addMetadata(index: MetadataIndex): void {
    this.#metadataCount++;
    this.#index?.metadata.writeMetadataIndex(index);
  }

  /** The bytes from the summary, which starts at this offset, to the end of the file. */
  encode(summaryStart: bigint): Uint8Array {
    const groups = new Map([
      [Opcode.SCHEMA, built((records) => this.schemas.forEach((schema) => records.writeSchema(schema)))],
      [Opcode.CHANNEL, built((records) => this.channels.forEach((channel) => records.writeChannel(channel)))],
      [Opcode.STATISTICS, built((records) => this.#writeStatistics(records))],
    ]);
    if (this.#index) {
      groups.set(Opcode.METADATA_INDEX, this.#index.metadata.buffer);
      groups.set(Opcode.CHUNK_INDEX, this.#index.chunks.buffer);
    }

    const closing = new McapRecordBuilder();
    let groupStart = summaryStart;
    for (const [groupOpcode, bytes] of groups) {
      const groupLength = BigInt(bytes.length);
      if (groupLength > 0n) closing.writeSummaryOffset({ groupOpcode, groupStart, groupLength });
      groupStart += groupLength;
    }
    closing.writeFooter({ summaryStart, summaryOffsetStart: groupStart, summaryCrc: 0 });

    // The checksum is the footer's last field, and covers all before it.
    const summary = Buffer.concat([...groups.values(), closing.buffer]);
    summary.writeUInt32LE(crc32(summary.subarray(0, -CRC_BYTES)), summary.length - CRC_BYTES);
    return Buffer.concat([summary, built((records) => records.writeMagic())]);
  }

  #writeStatistics(records: McapRecordBuilder): void {
    records.writeStatistics({
      messageCount: BigInt(this.#counts.reduce((sum, count) => sum + count, 0)),
      schemaCount: this.schemas.length,
      channelCount: this.channels.length,
      attachmentCount: 0,
      metadataCount: this.#metadataCount,
      chunkCount: this.#chunkCount,
      messageStartTime: this.#startTime ?? 0n,
      messageEndTime: this.#endTime,
      channelMessageCounts: new Map(this.#counts.map((count, id) => [id, BigInt(count)])),
    });
  }
}

function built(write: (records: McapRecordBuilder) => void): Uint8Array {
  const records = new McapRecordBuilder();
  write(records);
  return records.buffer;
}
