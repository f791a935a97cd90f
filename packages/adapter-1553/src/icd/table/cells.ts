import { quote, type Mistakes, type Place } from '../check/mistakes.js';
import { isRange } from '../check/numbers.js';
import { mapping, type Node } from '../read/node.js';
import { squeeze } from './columns.js';
import type { TableRecord } from './records.js';

/** What spreadsheets call the types, without case, spaces or marks. */
const TYPE_NAMES = new Map(
  Object.entries({
    uint: 'unsigned unsignedint unsignedinteger enum enumeration enumerated',
    int: 'signed signedint signedinteger 2scomplement twoscomplement 2scomp 2c',
    bool: 'boolean flag',
    'sign-magnitude': 'signmagnitude',
    ascii: 'char string text',
    float32: 'single',
    float64: 'double',
    mil1750a: '1750a 1750 milstd1750a',
    spare: 'reserved unused',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, type] as const)),
);
const SIZED_TYPE = /^(u?int|unsigned|signed)(8|16|32|64)t?$/;
const SPARE_NAME = /^(spare|reserved|unused|not used)$/i;

/** A cell such as `0=off; 1=on`, as a mapping. Commas separate too, where nothing else does. */
export function pairsOf(text: string | undefined, place: Place, mistakes: Mistakes): Node | undefined {
  if (text === undefined) return undefined;
  const entries = new Map<string, Node>();
  const pairs = text
    .split(/[;\n]/.test(text) ? /[;\n]/ : /,(?=[^,=:]{1,200}[=:])/)
    .filter((pair) => pair.trim());
  for (const pair of pairs) {
    const at = pair.search(/[=:]/);
    const key = pair.slice(0, at).trim();
    if (at < 0) mistakes.add(place, `${quote(pair.trim())} needs an "=", as in 0=off; 1=on`);
    else if (entries.has(key)) mistakes.add(place, `${quote(key)} is given twice in one cell`);
    else entries.set(key, { place, value: pair.slice(at + 1).trim() });
  }
  return { place, value: entries };
}

/** Ids may be apart by spaces alone, but a TMATS name may hold spaces. */
export function channelsOf(text: string | undefined, place: Place): Node | undefined {
  if (text === undefined) return undefined;
  const channels = text.split(/[,;|\n]/).flatMap((part) => {
    const words = part.split(/\s+/).filter(Boolean);
    return words.every((word) => /^(\d+|0x[\da-f]+)$/i.test(word)) ? words : part.trim();
  });
  return { place, value: channels.map((value) => ({ place, value })) };
}

export function isSpare({ cells: { type, field = '' } }: TableRecord): boolean {
  if (type === undefined) return SPARE_NAME.test(field);
  return squeeze(type) === 'spare' || TYPE_NAMES.get(squeeze(type)) === 'spare';
}

/** A row's field, in the keys of the YAML form. */
export function fieldOf(record: TableRecord, mistakes: Mistakes): Node {
  const { place, cells } = record;
  const { word, bit, msb, lsb, scale, offset, unit, description, wordOrder } = cells;
  const [, base = squeeze(cells.type ?? ''), size] = SIZED_TYPE.exec(squeeze(cells.type ?? '')) ?? [];
  const type = isSpare(record) ? 'spare' : (TYPE_NAMES.get(base) ?? (size ? base : cells.type));
  const spanned = (msb !== undefined && lsb !== undefined) || isRange(bit);
  const range = (min?: string, max?: string): Node | undefined =>
    (min ?? max) ? mapping(place, { min, max }) : undefined;
  const [warning, alarm] = [range(cells.warningMin, cells.warningMax), range(cells.alarmMin, cells.alarmMax)];
  return mapping(place, {
    ...{ word, bit, msb, lsb, type, scale, offset, unit, description, wordOrder },
    bits: cells.bits ?? (spanned ? undefined : size),
    enum: pairsOf(cells.enum, place, mistakes),
    limits: (warning ?? alarm) && mapping(place, { warning, alarm }),
  });
}
