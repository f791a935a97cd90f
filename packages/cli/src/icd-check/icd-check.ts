import type { MessageDefinition, ValueField } from '@longeron/adapter-1553';
import { leavesOf, rangeOf } from '@longeron/adapter-1553/internal';
import { readIcd, type IcdFlags } from '../shell/icd-flags.js';
import { counted, harmlessCell } from '../shell/notices.js';
import { openOutput } from '../shell/output.js';

export interface CheckFlags extends IcdFlags {
  readonly fields?: boolean;
}

/** Masks mean the same under every bit numbering. The most significant part comes first. */
function masksOf({ runs }: ValueField): string {
  const masks = new Map<number, number>();
  for (const { index, shift, bits } of runs)
    masks.set(index, (masks.get(index) ?? 0) | (((1 << bits) - 1) << shift));
  const hex = (mask: number): string => mask.toString(16).toUpperCase().padStart(4, '0');
  return [...masks].map(([index, mask]) => `${index + 1}:${hex(mask)}`).join(' ');
}

function rangeText(field: ValueField): string {
  const { min, max } = rangeOf(field);
  return Number.isFinite(min) ? [min, max].map((end) => Number(end.toPrecision(10))).join(' to ') : '';
}

function describe(message: MessageDefinition): string[] {
  const { name, rt, direction, subaddress, modeCode, wordCount } = message;
  const address = modeCode === undefined ? `subaddress ${subaddress}` : `mode code ${modeCode}`;
  const rows = leavesOf(message.fields).map(({ path, field }) =>
    [path.join('.'), masksOf(field), field.type, rangeText(field), field.unit ?? ''].map(harmlessCell),
  );
  const table = [['FIELD', 'WORD:MASK', 'TYPE', 'RANGE', 'UNIT'], ...rows];
  const widths = table.reduce<number[]>(
    (most, row) => row.map((cell, at) => Math.max(most[at] ?? 0, cell.length)),
    [],
  );
  return [
    `${harmlessCell(name)}: RT ${rt} ${direction}, ${address}, ${counted(wordCount, 'word')}`,
    ...table.map((row) => `  ${row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  ')}`.trimEnd()),
    '',
  ];
}

export async function icdCheck(path: string, flags: CheckFlags): Promise<void> {
  const { messages } = await readIcd(path, flags);
  const fields = messages.reduce((sum, message) => sum + leavesOf(message.fields).length, 0);
  const summary = `${harmlessCell(path)}: ${counted(messages.length, 'message')}, ${counted(fields, 'field')}, no mistakes`;
  const output = openOutput();
  await output.write(`${[...(flags.fields ? messages.flatMap(describe) : []), summary].join('\n')}\n`);
  await output.flush();
}
