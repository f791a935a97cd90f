import {
  isIntegerType,
  isScaled,
  kindOf,
  leavesOf,
  MAX_WORDS,
  WORD_BITS,
  type Condition,
  type Field,
  type Leaf,
  type MessageDefinition,
  type Value,
  type ValueField,
} from '../model.js';
import { isEntries, type Node } from '../read/node.js';
import { bitsOf } from '../values/field-bits.js';
import { checkField } from './field.js';
import { quote, suggest, type Mistakes } from './mistakes.js';
import { parseBoolean, parseInteger, parseNumber } from './numbers.js';
import { placeFields, type Layouts } from './placement.js';
import type { BitNumbering } from './position.js';
import { Section } from './section.js';

const KEYS = [
  ...['rt', 'direction', 'subaddress', 'modeCode', 'receiver', 'channels', 'busName', 'rate', 'description'],
  ...['words', 'bitOrder', 'when', 'rejectWhen', 'fields'],
];
const DIRECTIONS = { t: 'transmit', tx: 'transmit', r: 'receive', rx: 'receive' } as const;
const BROADCAST = 31;

type Address = Pick<MessageDefinition, 'rt' | 'direction' | 'subaddress' | 'modeCode' | 'receiver'>;

function checkSubaddress(section: Section): number {
  const subaddress = section.integer('subaddress', 0, 31);
  const isMode = subaddress === 0 || subaddress === 31;
  if (!section.has('modeCode')) {
    section.require('subaddress');
    if (isMode)
      section.mistake(`has subaddress ${subaddress}, which means a mode code; give "modeCode"`, 'subaddress');
  } else if (subaddress !== undefined && !isMode) {
    section.mistake('has a mode code, so its subaddress is 0, 31 or left out', 'subaddress');
  }
  return isMode ? 0 : (subaddress ?? 0);
}

function checkAddress(section: Section): Address {
  section.require('rt', 'direction');
  const rt = section.integer('rt', 0, BROADCAST) ?? 0;
  const direction = section.choice('direction', ['receive', 'transmit'], DIRECTIONS);
  if (rt === BROADCAST && direction === 'transmit') {
    section.mistake('has rt 31, the broadcast address, which only receives', 'rt');
  }
  const modeCode = section.parsed('modeCode', 'from 16 to 31: only those carry a data word', (text) => {
    const code = Number(parseInteger(text));
    return code >= 16 && code <= 31 ? code : undefined;
  });
  const to = section.section('receiver', ['rt', 'subaddress']);
  to?.require('rt', 'subaddress');
  if (to && (direction === 'receive' || modeCode))
    section.mistake('takes "receiver" only as a transmit message', 'receiver');
  return {
    rt,
    direction: direction ?? 'receive',
    subaddress: checkSubaddress(section),
    ...(modeCode && { modeCode }),
    ...(to && {
      receiver: { rt: to.integer('rt', 0, BROADCAST) ?? 0, subaddress: to.integer('subaddress', 1, 30) ?? 0 },
    }),
  };
}

function checkChannels(section: Section): (number | string)[] {
  return section.list('channels').map((text) => {
    // A name such as "ACh" would pass for a number in hex.
    const id = /^[\d+-]/.test(text) ? parseNumber(text) : undefined;
    if (id !== undefined && Number.isInteger(id) && id >= 0 && id <= 0xffff) return id;
    if (text === '' || /^[\d\s,.+-]+$/.test(text)) {
      section.mistake(
        `has channel ${quote(text)}; list ids from 0 to 65535 or TMATS names, as in [4, 5]`,
        'channels',
      );
    }
    return text;
  });
}

function parseValue(field: ValueField, text: string): Value {
  if (field.type === 'bool') return parseBoolean(text) ?? text;
  if (field.type === 'ascii' || Object.values(field.labels ?? {}).includes(text)) return text;
  const integer = isIntegerType(field.type) && !isScaled(field) ? parseInteger(text) : undefined;
  if (integer !== undefined) return kindOf(field) === 'bigint' ? integer : Number(integer);
  return parseNumber(text) ?? text;
}

/** A nested field is `header.source: 1`, or `header: { source: 1 }`. */
function checkConditions(section: Section | undefined, leaves: Map<string, Leaf>, prefix = ''): Condition[] {
  if (!section) return [];
  return [...section.entries].flatMap(([key, node]) => {
    const name = prefix + key;
    if (isEntries(node.value)) return checkConditions(section.section(key), leaves, `${name}.`);
    const leaf = leaves.get(name);
    if (!leaf)
      return section.mistake(`has no field ${quote(name)}; ${suggest(name, leaves.keys())}`, key) ?? [];
    const values = section.list(key).map((text) => {
      const value = parseValue(leaf.field, text);
      const bits = bitsOf(leaf.field, value);
      if (typeof bits === 'string')
        section.mistake(`has ${name} ${quote(text)}, which it can never be: ${bits}`, key);
      return value;
    });
    if (values.length === 0) section.mistake(`needs a value for ${name}`, key);
    return [{ ...leaf, values }];
  });
}

function leavesByName(section: Section, fields: readonly Field[]): Map<string, Leaf> {
  const leaves = new Map<string, Leaf>();
  for (const leaf of leavesOf(fields)) {
    const name = leaf.path.join('.');
    if (leaves.has(name)) section.mistake(`has two fields that are both ${quote(name)}; rename one`);
    leaves.set(name, leaf);
  }
  return leaves;
}

function checkWordCount(section: Section, used: number): number {
  const stated = section.integer('words', 1, MAX_WORDS);
  const most = section.has('modeCode') ? 1 : (stated ?? MAX_WORDS);
  if (Math.max(used, stated ?? 0) > most) {
    const bound = section.has('modeCode') ? 'a mode code has one data word' : `"words" is ${most}`;
    section.mistake(`reaches word ${Math.max(used, stated ?? 0)}, but ${bound}`, 'words');
  }
  return stated ?? Math.max(1, used);
}

export function checkMessage(
  name: string,
  node: Node,
  shared: { layouts: Layouts; numbering: BitNumbering | undefined; mistakes: Mistakes },
): MessageDefinition {
  const { layouts, numbering, mistakes } = shared;
  const section = new Section(node, name, mistakes, KEYS);
  const address = checkAddress(section);
  const [description, busName] = [section.text('description'), section.text('busName')];
  const rateHz = section.parsed('rate', 'a number of Hz above 0', (text) => {
    const rate = parseNumber(text.replace(/hz$/i, ''));
    return rate !== undefined && rate > 0 ? rate : undefined;
  });
  const bitOrder = section.choice('bitOrder', ['msb-first', 'lsb-first']) ?? 'msb-first';

  section.require('fields');
  const before = mistakes.count;
  const specs = section.named('fields').map(([field, spec]) => checkField(field, spec, name, mistakes));
  const { fields, end } = placeFields(name, specs, { bitOrder, numbering }, layouts);
  // A field that has a mistake is left out, and a condition on it would seem to be one more.
  const leaves = mistakes.count === before && !layouts.faulty ? leavesByName(section, fields) : undefined;
  const conditions = (key: string): Condition[] =>
    leaves ? checkConditions(section.section(key), leaves) : [];

  return {
    name,
    ...address,
    channels: checkChannels(section),
    ...(busName && { busName }),
    ...(rateHz && { rateHz }),
    ...(description && { description }),
    wordCount: checkWordCount(section, Math.ceil(end / WORD_BITS)),
    fields,
    when: conditions('when'),
    rejectWhen: conditions('rejectWhen'),
  };
}
