import type { DecodedMessage, Icd, MessageDefinition, Source } from '@longeron/adapter-1553';
import { SourceMatcher, type MatchSink } from '@longeron/adapter-1553/internal';
import type { SourceFlags } from '../commands/source-flags.js';
import { UsageError } from '../shell/exit.js';
import { icdFromFlags, type IcdFlags } from '../shell/icd-flags.js';
import { notice, warn } from '../shell/notices.js';
import { openOutput } from '../shell/output.js';
import { stopSignal } from '../shell/stop-signal.js';
import { warnOfNoMatch } from '../source/no-match.js';
import { counted, openFromFlags, showSourceProgress } from '../source/read-source.js';
import type { Destination } from './destination.js';
import { printer } from './printer.js';

export interface DecodeFlags extends SourceFlags, IcdFlags {
  readonly format?: 'ndjson' | 'csv' | 'table' | 'parquet';
  readonly message?: string[];
  readonly count?: number;
  readonly out?: string;
  readonly force?: boolean;
}

function chosenMessages(
  icd: Icd | undefined,
  names: string[] | undefined,
): readonly MessageDefinition[] | undefined {
  if (!names) return icd?.messages;
  if (!icd) throw new UsageError('--message names a message of an ICD, so it needs --icd');
  return [...new Set(names)].map((name) => icd.message(name));
}

/** Decodes a source into a destination, until it has taken `count` messages. */
async function copyMessages(
  source: Source,
  messages: readonly MessageDefinition[],
  destination: Destination,
  count: number,
  read: { transactions: number },
): Promise<void> {
  const definitions = new SourceMatcher(source, { messages }, warn);
  const rejections = new Map<string, number>();
  let decoded: DecodedMessage[] = [];
  let taken = 0;
  const sink: MatchSink = {
    decoded: (message) => void (taken++ < count && decoded.push(message)),
    rejected: ({ name }) => void rejections.set(name, (rejections.get(name) ?? 0) + 1),
  };
  for await (const transactions of source) {
    read.transactions += transactions.length;
    definitions.refresh();
    for (const transaction of transactions) if (taken < count) definitions.matcher.decode(transaction, sink);
    await destination.messages(decoded);
    decoded = [];
    if (taken >= count) break;
  }
  for (const [name, rejected] of rejections)
    warn(`${name}: left out ${counted(rejected, 'message')} by its rejectWhen`);
  if (read.transactions > 0 && taken + rejections.size === 0) warnOfNoMatch();
}

async function copyTransactions(
  source: Source,
  destination: Destination,
  count: number,
  read: { transactions: number },
): Promise<void> {
  for await (const transactions of source) {
    await destination.transactions(transactions.slice(0, count - read.transactions));
    read.transactions += transactions.length;
    if (read.transactions >= count) break;
  }
}

export async function decode(spec: string, flags: DecodeFlags): Promise<void> {
  const { out, force, count = Infinity } = flags;
  const { format = out !== undefined ? 'csv' : process.stdout.isTTY ? 'table' : 'ndjson' } = flags;
  if (out === undefined ? format === 'parquet' : format !== 'csv' && format !== 'parquet') {
    throw new UsageError(
      out === undefined ? 'Parquet goes to files, so it needs --out' : '--out writes csv or parquet',
    );
  }
  const icd = await icdFromFlags(flags);
  const messages = chosenMessages(icd, flags.message);
  const output = openOutput();
  const destination =
    out === undefined
      ? await printer(format as 'ndjson' | 'csv' | 'table', messages, output)
      : await (await import('./folder.js')).folder(out, format as 'csv' | 'parquet', messages, force);

  const source = await openFromFlags(spec, flags, stopSignal(output.closed), icd);
  const read = { transactions: 0 };
  // Lines that scroll past on a terminal are progress enough.
  const quiet = out === undefined && process.stdout.isTTY;
  const stopProgress = quiet ? undefined : showSourceProgress(source, () => read.transactions);
  try {
    if (messages) await copyMessages(source, messages, destination, count, read);
    else await copyTransactions(source, destination, count, read);
  } finally {
    stopProgress?.();
    const summary = await destination.end();
    if (summary) notice(summary);
  }
}
