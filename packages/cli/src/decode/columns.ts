import type {
  DecodedMessage,
  MessageDefinition,
  Transaction,
  Value,
  ValueField,
  Values,
} from '@longeron/adapter-1553';
import { kindOf, leavesOf } from '@longeron/adapter-1553/internal';

/** A value in a table. A field that was not sent has none. */
export type Cell = Value | undefined;

/** One column of a table of rows. */
export interface Column<Row> {
  readonly name: string;
  readonly type: 'time' | 'text' | 'boolean' | 'int32' | 'int64' | 'uint64' | 'double';
  readonly unit?: string;
  readonly cellOf: (row: Row) => Cell;
}

export const TRANSACTION_COLUMNS: readonly Column<Transaction>[] = [
  { name: 'time', type: 'time', cellOf: ({ time }) => time },
  { name: 'channel', type: 'int32', cellOf: ({ channel }) => channel },
  { name: 'bus', type: 'text', cellOf: ({ bus }) => bus },
  { name: 'kind', type: 'text', cellOf: ({ kind }) => kind },
  { name: 'rt', type: 'int32', cellOf: ({ rt }) => rt },
  { name: 'direction', type: 'text', cellOf: ({ direction }) => direction },
  { name: 'subaddress', type: 'int32', cellOf: ({ subaddress }) => subaddress },
  ...(['commands', 'statuses', 'data', 'errors'] as const).map((name): Column<Transaction> => ({
    name,
    type: 'text',
    cellOf: (transaction) => transaction[name].join(' '),
  })),
];

function typeOf(field: ValueField): Column<never>['type'] {
  const kind = kindOf(field);
  if (kind === 'boolean') return 'boolean';
  // An enum's value is a name, or the number where it has none.
  if (kind === 'string' || field.labels) return 'text';
  if (kind === 'bigint') return field.bits > 64 ? 'text' : field.type === 'uint' ? 'uint64' : 'int64';
  const whole =
    ['uint', 'int', 'sign-magnitude', 'bcd'].includes(field.type) && field.scale === 1 && field.offset === 0;
  if (!whole) return 'double';
  return field.bits < 32 ? 'int32' : 'int64';
}

function valueAt(values: Values, path: readonly string[]): Cell {
  let value: Values[string] = values;
  for (const name of path)
    value = typeof value === 'object' && Object.hasOwn(value, name) ? value[name] : undefined;
  return value as Cell;
}

/** A column for each field of a message, with nested names dotted. */
export function fieldColumns({ fields }: MessageDefinition): Column<DecodedMessage>[] {
  return leavesOf(fields).map(({ path, field }) => ({
    name: path.join('.'),
    type: typeOf(field),
    unit: field.unit,
    cellOf: ({ values }) => valueAt(values, path),
  }));
}

/** The columns of a message's own file. No two have the same name. */
export function messageColumns(definition: MessageDefinition): Column<DecodedMessage>[] {
  const taken = new Set(['time', 'channel', 'bus', 'violations']);
  const fields = fieldColumns(definition).map((column) => {
    let { name } = column;
    while (taken.has(name) || name === '__proto__') name = `values.${name}`;
    taken.add(name);
    return { ...column, name };
  });
  const violations: Column<DecodedMessage> = {
    name: 'violations',
    type: 'text',
    cellOf: (message) => message.violations?.map(({ field, level }) => `${field}: ${level}`).join(', '),
  };
  const canViolate = leavesOf(definition.fields).some(({ field }) => field.limits ?? field.type === 'bcd');
  return [
    { name: 'time', type: 'time', cellOf: ({ time }) => time },
    { name: 'channel', type: 'int32', cellOf: ({ channel }) => channel },
    { name: 'bus', type: 'text', cellOf: ({ bus }) => bus },
    ...fields,
    ...(canViolate ? [violations] : []),
  ];
}
