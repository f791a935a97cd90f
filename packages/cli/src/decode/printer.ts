import type { DecodedMessage, MessageDefinition, Transaction } from '@longeron/adapter-1553';
import { stringify } from '@longeron/core/internal';
import { harmless, harmlessCell } from '../shell/notices.js';
import type { Output } from '../shell/output.js';
import { fieldColumns, TRANSACTION_COLUMNS, type Cell, type Column } from './columns.js';
import type { Destination } from './destination.js';

/** How a format writes rows, and the heading that comes before the first. */
interface Format {
  readonly heading: string;
  transactions(transactions: readonly Transaction[]): string;
  messages(messages: readonly DecodedMessage[]): string;
}

type FieldsByMessage = ReadonlyMap<string, readonly Column<DecodedMessage>[]>;

const lines = <T>(items: readonly T[], lineOf: (item: T) => string): string =>
  items.map((item) => `${lineOf(item)}\n`).join('');

const violationOf = ({ violations }: DecodedMessage, name: string): string | undefined =>
  violations?.find(({ field }) => field === name)?.level;

const NDJSON: Format = {
  heading: '',
  transactions: (transactions) => lines(transactions, JSON.stringify),
  messages: (messages) => harmless(lines(messages, stringify)),
};

/** Messages differ in their fields, so that one table can only hold them with a row for each value. */
async function csvFormat(fields: FieldsByMessage | undefined): Promise<Format> {
  const { csvOf } = await import('./csv.js');
  const rowsOf = (decoded: DecodedMessage): Cell[][] =>
    fields!.get(decoded.message)!.flatMap(({ name, unit, cellOf }) => {
      const [value, violation] = [cellOf(decoded), violationOf(decoded, name)];
      const { time, channel, bus, message } = decoded;
      return value === undefined && !violation
        ? []
        : [[time, channel, bus, message, name, value, unit, violation]];
    });
  const names = fields
    ? ['time', 'channel', 'bus', 'message', 'field', 'value', 'unit', 'violation']
    : TRANSACTION_COLUMNS.map(({ name }) => name);
  return {
    heading: csvOf([names]),
    transactions: (transactions) =>
      csvOf(transactions.map((row) => TRANSACTION_COLUMNS.map(({ cellOf }) => cellOf(row)))),
    messages: (messages) => csvOf(messages.flatMap(rowsOf)),
  };
}

const hex = (words: readonly number[]): string =>
  words.map((word) => word.toString(16).padStart(4, '0')).join(' ');

/** Rows are printed as they come, so the widths are fixed beforehand. */
function tableFormat(fields: FieldsByMessage | undefined): Format {
  const nameWidth = [...(fields?.keys() ?? [])].reduce(
    (most, name) => Math.max(most, name.length),
    'MESSAGE'.length,
  );
  const widths = fields ? [30, 3, 3, nameWidth] : [30, 3, 3, 8, 2, 3, 2, 9, 9];
  const row = (...cells: (string | number)[]): string =>
    cells
      .map((cell, at) => String(cell).padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd();

  const transactionRow = (transaction: Transaction): string => {
    const { time, channel, bus, kind, rt, direction, subaddress, commands, statuses, data, errors } =
      transaction;
    const rest = errors.length > 0 ? `[${errors.join(', ')}] ${hex(data)}` : hex(data);
    return row(
      time,
      channel,
      bus,
      kind,
      rt,
      direction === 'transmit' ? 'T' : 'R',
      subaddress,
      hex(commands),
      hex(statuses),
      rest,
    );
  };
  const messageRow = (decoded: DecodedMessage): string => {
    const values = fields!.get(decoded.message)!.flatMap(({ name, unit, cellOf }) => {
      const [value, violation] = [cellOf(decoded), violationOf(decoded, name)];
      if (value === undefined) return violation ? `${name}=[${violation}]` : [];
      const shown =
        typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(10)) : value;
      return `${name}=${shown}${unit ? ` ${unit}` : ''}${violation ? ` [${violation}]` : ''}`;
    });
    return harmlessCell(row(decoded.time, decoded.channel, decoded.bus, decoded.message, values.join('  ')));
  };
  const titles = fields ? ['MESSAGE', 'VALUES'] : ['KIND', 'RT', 'T/R', 'SA', 'COMMANDS', 'STATUSES', 'DATA'];
  return {
    heading: `${row('TIME', 'CH', 'BUS', ...titles)}\n`,
    transactions: (transactions) => lines(transactions, transactionRow),
    messages: (messages) => lines(messages, messageRow),
  };
}

/** Writes to standard output. `definitions` are the messages that may come, if there is an ICD. */
export async function printer(
  name: 'ndjson' | 'csv' | 'table',
  definitions: readonly MessageDefinition[] | undefined,
  output: Output,
): Promise<Destination> {
  let format = NDJSON;
  if (name !== 'ndjson') {
    const fields =
      definitions && new Map(definitions.map((definition) => [definition.name, fieldColumns(definition)]));
    format = name === 'csv' ? await csvFormat(fields) : tableFormat(fields);
  }
  let { heading } = format;
  const write = (rows: string): Promise<void> | undefined => {
    const text = heading + rows;
    heading = '';
    return output.write(text);
  };
  return {
    transactions: (transactions) => write(format.transactions(transactions)),
    messages: (messages) => write(format.messages(messages)),
    end: () => output.flush(),
  };
}
