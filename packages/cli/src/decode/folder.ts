import type { DecodedMessage, MessageDefinition, Transaction } from '@longeron/adapter-1553';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { refuseToOverwrite } from '../shell/output-file.js';
import { counted } from '../source/read-source.js';
import { messageColumns, TRANSACTION_COLUMNS, type Column } from './columns.js';
import type { Destination } from './destination.js';
import { fileNamesOf } from './file-names.js';
import { TableFile } from './table-file.js';

/** How much waits in memory, over all files. Parquet is read faster from large row groups. */
const MAX_PENDING_CELLS = { csv: 100_000, parquet: 1_000_000 };
const CSV_FLUSH_MS = 1000;

/** Writes a file for each message that comes, or with no ICD one file of transactions. */
export async function folder(
  directory: string,
  format: 'csv' | 'parquet',
  definitions: readonly MessageDefinition[] | undefined,
  force: boolean | undefined,
): Promise<Destination> {
  const encoderOf =
    format === 'csv' ? (await import('./csv.js')).csvEncoder : (await import('./parquet.js')).parquetEncoder;
  const names = definitions?.map(({ name }) => name) ?? ['transactions'];
  const paths = fileNamesOf(names).map((name) => join(directory, `${name}.${format}`));
  refuseToOverwrite(paths, force);

  const fileOf = <Row>(at: number, columns: readonly Column<Row>[]): TableFile<Row> =>
    new TableFile(paths[at]!, force, encoderOf(columns), columns.length);
  const ofTransactions = definitions ? undefined : fileOf<Transaction>(0, TRANSACTION_COLUMNS);
  const ofMessages = new Map(
    definitions?.map((definition, at) => [
      definition.name,
      fileOf<DecodedMessage>(at, messageColumns(definition)),
    ]),
  );
  const files = ofTransactions ? [ofTransactions] : [...ofMessages.values()];
  await mkdir(directory, { recursive: true }).catch((error: Error) => {
    throw new Error(`cannot make the folder ${directory} (${error.message})`, { cause: error });
  });

  let pendingCells = 0;
  let flushedAtMs = performance.now();
  async function add<Row>(rows: readonly Row[], fileFor: (row: Row) => TableFile<Row>): Promise<void> {
    for (const row of rows) {
      const file = fileFor(row);
      file.add(row);
      pendingCells += file.width;
    }
    const overdue = format === 'csv' && performance.now() - flushedAtMs > CSV_FLUSH_MS;
    if (pendingCells < MAX_PENDING_CELLS[format] && !overdue) return;
    for (const file of files) await file.flush();
    [pendingCells, flushedAtMs] = [0, performance.now()];
  }

  return {
    transactions: (transactions) => add(transactions, () => ofTransactions!),
    messages: (messages) => add(messages, ({ message }) => ofMessages.get(message)!),
    async end() {
      for (const file of files) await file.end();
      const written = files.filter(({ count }) => count > 0);
      const rows = written.reduce((sum, { count }) => sum + count, 0);
      if (rows > 0)
        return `wrote ${counted(rows, 'row')} to ${counted(written.length, 'file')} in ${directory}`;
    },
  };
}
