import { parseTime } from '@longeron/adapter-1553/internal';
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Cell, Column } from './columns.js';
import type { TableEncoder } from './table-file.js';

type ColumnType = Column<never>['type'];

const ELEMENTS: Readonly<Record<ColumnType, Omit<SchemaElement, 'name'>>> = {
  time: { type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'NANOS' } },
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  boolean: { type: 'BOOLEAN' },
  int32: { type: 'INT32' },
  int64: { type: 'INT64' },
  uint64: { type: 'INT64', converted_type: 'UINT_64' },
  double: { type: 'DOUBLE' },
};

function nanosecondsOf(time: string): bigint {
  const { seconds, ticks } = parseTime(time);
  const nanoseconds = BigInt(seconds) * 1_000_000_000n + BigInt(ticks * 100);
  if (BigInt.asIntN(64, nanoseconds) === nanoseconds) return nanoseconds;
  throw new Error(`Parquet cannot hold the time ${time}; use --format csv`);
}

function stored(type: ColumnType, cell: Cell): Cell | null {
  if (cell === undefined) return null;
  if (type === 'time') return nanosecondsOf(cell as string);
  if (type === 'text') return String(cell);
  return type === 'int64' || type === 'uint64' ? BigInt(cell) : cell;
}

/** Each call of `encode` makes a row group. Units are in the file's `units` metadata, as JSON by column. */
export function parquetEncoder<Row>(columns: readonly Column<Row>[]): TableEncoder<Row> {
  const units = Object.fromEntries(columns.filter(({ unit }) => unit).map(({ name, unit }) => [name, unit]));
  const bytes = new ByteWriter();
  const writer = new ParquetWriter({
    writer: bytes,
    schema: [
      { name: 'root', num_children: columns.length },
      ...columns.map(({ name, type }): SchemaElement => ({
        name,
        repetition_type: 'OPTIONAL',
        ...ELEMENTS[type],
      })),
    ],
    kvMetadata: [{ key: 'units', value: JSON.stringify(units) }],
  });
  const takeBytes = (): Uint8Array => {
    const taken = new Uint8Array(bytes.getBuffer());
    bytes.index = 0;
    return taken;
  };
  return {
    async encode(rows) {
      const columnData = columns.map(({ name, type, cellOf }) => ({
        name,
        data: rows.map((row) => stored(type, cellOf(row))),
      }));
      await writer.write({ columnData, rowGroupSize: rows.length });
      return takeBytes();
    },
    async end() {
      await writer.finish();
      return takeBytes();
    },
  };
}
