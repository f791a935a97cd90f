import { messageOf } from '@longeron/core/internal';
import { MCAP_MAGIC, McapIndexedReader, Opcode, type TypedMcapRecord } from '@mcap/core';
import { open, type FileHandle } from 'node:fs/promises';
import { whyNot } from '../shell/file-error.js';
import type { RecordedMessage } from './encoder.js';
import { FileWindow } from './file-window.js';
import { CHUNK, findResumption, recordLength } from './framing.js';
import { fromHeaderRecord, headerKey, type HeaderTable } from './header-record.js';
import { MAX_RECORD_BYTES, RecordParser, UnsupportedMcap } from './record-parser.js';

const MAX_WAITING_HEADERS = 1_000_000;
const PARSED = new Set([Opcode.SCHEMA, Opcode.CHANNEL, Opcode.MESSAGE, Opcode.CHUNK, Opcode.METADATA]);
const PROVEN = new Set([Opcode.MESSAGE, Opcode.CHUNK, Opcode.MESSAGE_INDEX]);

export interface ReadOptions {
  /** Whether anything between these times is wanted. Chunks are left out by it, where the file allows. */
  wants(start: bigint, end: bigint): boolean;
  warn(message: string): void;
}

/** A file's messages in the order written, a chunk at a time. Damage costs only the chunks that it touches. */
export async function openRecording(
  path: string,
  options: ReadOptions,
): Promise<AsyncIterable<RecordedMessage[]>> {
  const refusal = (cause: unknown): Error => new Error(`cannot read ${path} (${whyNot(cause)})`, { cause });
  const handle = await open(path).catch((error) => Promise.reject(refusal(error)));
  const file = await checkedWindow(handle).catch((error) => Promise.reject(refusal(error)));
  return (async function* () {
    try {
      yield* readMessages(file, options);
    } catch (error) {
      throw refusal(error);
    } finally {
      await handle.close();
    }
  })();
}

async function checkedWindow(handle: FileHandle): Promise<FileWindow> {
  const stats = await handle.stat();
  const file = new FileWindow(handle, stats.size);
  if (stats.isFile() && Buffer.from(MCAP_MAGIC).equals(await file.read(0, MCAP_MAGIC.length))) return file;
  await handle.close();
  throw new Error(stats.isFile() && stats.size === 0 ? 'it is empty' : 'it is not an MCAP file');
}

async function* readMessages(file: FileWindow, options: ReadOptions): AsyncGenerator<RecordedMessage[]> {
  const parser = new RecordParser();
  const summary = await readSummary(file);
  parser.learnSummary(summary);
  const headers: HeaderTable = new Map();

  /** The first record since the last chunk that was stepped over by its length alone. The damage may lie there. */
  let unproven: number | undefined;
  let chunked = false;

  for (let offset = MCAP_MAGIC.length; ;) {
    const head = await file.read(offset, CHUNK.peekBytes);
    const opcode = head[0] as Opcode;
    try {
      const length = recordLength(head, file.size - offset);
      if (opcode === Opcode.DATA_END || opcode === Opcode.FOOTER) return;
      chunked ||= opcode === Opcode.CHUNK;
      // It has no checksum, and among chunks is far more likely an index with a flipped bit.
      if (chunked && opcode === Opcode.MESSAGE) throw new Error('a message lies outside the chunks');
      const unwanted =
        opcode === Opcode.CHUNK &&
        summary.length > 0 &&
        !options.wants(head.readBigUInt64LE(CHUNK.startTime), head.readBigUInt64LE(CHUNK.endTime));
      if (PARSED.has(opcode) && !unwanted) {
        if (length > MAX_RECORD_BYTES) throw new Error(`a record is over ${MAX_RECORD_BYTES} bytes`);
        yield messagesIn(parser.parse(await file.read(offset, length)), parser, headers);
      }
      unproven = PROVEN.has(opcode) ? undefined : (unproven ?? offset);
      offset += length;
    } catch (error) {
      if (error instanceof UnsupportedMcap || (error as NodeJS.ErrnoException).syscall) throw error;
      const next = await findResumption(file, (unproven ?? offset) + 1);
      if (next === undefined) return options.warn(describeEnd(offset, file.size, summary.length > 0));
      const from = next > offset ? offset : unproven;
      options.warn(`bytes ${from} to ${next - 1} are damaged and were left out (${messageOf(error)})`);
      offset = next;
      unproven = undefined;
    }
  }
}

function describeEnd(offset: number, size: number, complete: boolean): string {
  if (complete) return `the messages from byte ${offset} on are damaged and were left out`;
  const rest = offset < size ? `; its last ${size - offset} bytes were left out` : '';
  return `the recording was cut off, and is read up to its last whole chunk${rest}`;
}

function messagesIn(
  records: TypedMcapRecord[],
  parser: RecordParser,
  waiting: HeaderTable,
): RecordedMessage[] {
  const messages: RecordedMessage[] = [];
  for (const record of records) {
    if (record.type === 'Metadata') {
      // Only the headers of messages that were left out are never claimed.
      if (waiting.size > MAX_WAITING_HEADERS) waiting.clear();
      for (const [key, json] of fromHeaderRecord(record) ?? []) waiting.set(key, json);
    }
    if (record.type !== 'Message') continue;
    const { record: channel, type } = parser.channel(record.channelId);
    const headers = waiting.size > 0 ? claim(waiting, headerKey(channel.topic, record.sequence)) : undefined;
    messages.push({ topic: channel.topic, type, time: record.logTime, payload: record.data, headers });
  }
  return messages;
}

function claim(waiting: HeaderTable, key: string): RecordedMessage['headers'] {
  const json = waiting.get(key);
  waiting.delete(key);
  return json === undefined ? undefined : (JSON.parse(json) as Record<string, string>);
}

/** The schemas and channels that a complete file lists at its end. Without them, chunks supply their own. */
async function readSummary(file: FileWindow): Promise<TypedMcapRecord[]> {
  const readable = {
    size: () => Promise.resolve(BigInt(file.size)),
    read: (offset: bigint, length: bigint) =>
      file.read(Number(offset), Math.min(Number(length), MAX_RECORD_BYTES)),
  };
  try {
    const { schemasById, channelsById } = await McapIndexedReader.Initialize({ readable });
    const whole = [...channelsById.values()].every(({ schemaId }) => !schemaId || schemasById.has(schemaId));
    return whole ? [...schemasById.values(), ...channelsById.values()] : [];
  } catch {
    return [];
  }
}
