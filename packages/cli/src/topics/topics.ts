import type { Schema, TopicOptions } from '@longeron/core';
import { discover, transportNameOf, type Entry } from '@longeron/core/internal';
import { requireUrl } from '../shell/flags.js';
import { harmless, notice } from '../shell/notices.js';
import { openOutput } from '../shell/output.js';
import { alignColumns } from '../shell/table.js';
import { withBus } from '../shell/with-bus.js';

export interface TopicsFlags {
  readonly url?: string;
  readonly format?: 'table' | 'ndjson';
}

type Row = Omit<Entry, 'filter'> & { readonly bus: string; readonly busId: string };

export async function topics({
  url,
  format = process.stdout.isTTY ? 'table' : 'ndjson',
}: TopicsFlags): Promise<void> {
  const output = openOutput();
  await withBus(requireUrl(url, 'topics'), 'topics', async (bus) => {
    const rows = (await discover(bus)).buses().flatMap(({ id, name, entries }) =>
      entries.map(({ pattern, role, options, schema, replySchema }): Row => ({
        pattern,
        role,
        bus: name,
        busId: id,
        options,
        schema,
        replySchema,
      })),
    );
    const order = (row: Row): string => `${row.pattern} ${row.role} ${row.bus}`;
    rows.sort((a, b) => (order(a) < order(b) ? -1 : Number(order(a) > order(b))));
    if (rows.length === 0) {
      return notice(
        `no topics on ${transportNameOf(bus)}; only running Longeron buses with discovery on are listed`,
      );
    }
    const lines = format === 'table' ? table(rows) : rows.map((row) => harmless(JSON.stringify(row)));
    for (const line of lines) await output.write(`${line}\n`);
  });
  await output.flush();
}

function table(rows: readonly Row[]): string[] {
  const cells = rows.map(({ pattern, role, bus, schema, replySchema, options }) => {
    const type = replySchema ? `${typeName(schema)} -> ${typeName(replySchema)}` : typeName(schema);
    return [pattern, role, bus, type, features(options)];
  });
  return alignColumns([['PATTERN', 'ROLE', 'BUS', 'TYPE', 'OPTIONS'], ...cells]);
}

function typeName(schema: Schema | undefined): string {
  return String(schema?.encoding === 'protobuf' ? schema.type : (schema?.encoding ?? 'any'));
}

function features({ delivery, retain, batch }: TopicOptions): string {
  return [delivery === 'at-least-once' && delivery, retain && 'retain', batch && 'batch']
    .filter(Boolean)
    .join(', ');
}
