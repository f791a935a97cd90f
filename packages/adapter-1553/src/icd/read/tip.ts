import type { Mistakes } from '../check/mistakes.js';
import { parseInteger } from '../check/numbers.js';
import { Section, WHOLE } from '../check/section.js';
import { MAX_WORDS, WORD_BITS, type FieldType } from '../model.js';
import { isEntries, mapping, type Node } from './node.js';

const DEFINITIONS = 'translatable_message_definitions';
const DATA_KEYS = [
  'command',
  'lru_addr',
  'lru_subaddr',
  'lru_name',
  'bus',
  'wrdcnt',
  'rate',
  'mode_code',
  'desc',
];
const ELEMENT_KEYS = [
  'offset',
  'off',
  'cnt',
  'schema',
  'msbval',
  'desc',
  'uom',
  'multifmt',
  'class',
  'msb',
  'lsb',
  'bitcnt',
];

/** A schema without `bits` takes its width from the element. TIP's ASCII is a character's code, as a number. */
const SCHEMAS: Record<string, { type: FieldType; bits?: number; wordOrder?: string }> = {
  SIGNED16: { type: 'int', bits: 16 },
  SIGNED32: { type: 'int', bits: 32 },
  SIGNEDBITS: { type: 'int' },
  UNSIGNED16: { type: 'uint', bits: 16 },
  UNSIGNED32: { type: 'uint', bits: 32 },
  UNSIGNEDBITS: { type: 'uint' },
  ASCII: { type: 'uint' },
  FLOAT32_IEEE: { type: 'float32', bits: 32 },
  FLOAT64_IEEE: { type: 'float64', bits: 64 },
  FLOAT32_1750: { type: 'mil1750a', bits: 32 },
  FLOAT16: { type: 'float16-hex', bits: 16 },
  FLOAT32_GPS: { type: 'float-gps', bits: 32 },
  FLOAT64_GPS: { type: 'float-gps', bits: 64 },
  CAPS: { type: 'float-caps', bits: 48, wordOrder: 'lsw-first' },
};

export function isTip(root: Node): boolean {
  return isEntries(root.value) && root.value.has(DEFINITIONS);
}

/** TIP requires every key, so its files fill the unused ones with a placeholder. */
function meaningful(text: string | undefined): string | undefined {
  return text !== undefined && /^(none|n\/a)$/i.test(text) ? undefined : text;
}

function spanOfBits(element: Section, words: number): { bit: number; bits: number } {
  element.require('msb', 'lsb');
  const [msb, lsb] = [element.integer('msb', 1, WORD_BITS), element.integer('lsb', 1, WORD_BITS)];
  const stated = element.integer('bitcnt', 1, MAX_WORDS * WORD_BITS);
  if (msb === undefined || lsb === undefined) return { bit: 0, bits: 1 };
  const bits = (words - 1) * WORD_BITS + lsb - msb + 1;
  if (bits < 1) element.mistake('has its lsb before its msb, but bit 1 is the most significant', 'lsb');
  else if (bits !== (stated ?? bits))
    element.mistake(`has bitcnt ${stated}, but its cnt, msb and lsb span ${bits}`, 'bitcnt');
  return { bit: msb - 1, bits };
}

function readElement(element: Section, isBitElement: boolean): { node: Node; lastWord: number } | undefined {
  const before = element.mistakes.count;
  const offsetKey = element.has('off') ? 'off' : 'offset';
  element.require(offsetKey, 'schema');
  const offset = element.integer(offsetKey, 0, MAX_WORDS - 1) ?? 0;
  const words = element.integer('cnt', 1, MAX_WORDS);
  const schema = SCHEMAS[element.choice('schema', Object.keys(SCHEMAS)) ?? ''];
  const msbval = element.number('msbval');
  const whole = { bit: 0, bits: schema?.bits ?? (words ?? 1) * WORD_BITS };
  const { bit, bits } = isBitElement ? spanOfBits(element, words ?? 1) : whole;
  if (!schema || element.mistakes.count > before) return undefined;
  if (!isBitElement && words !== undefined && words * WORD_BITS !== bits) {
    element.mistakes.notice(
      element.place,
      `${element.name} has cnt ${words}, but is read as its schema's ${bits} bits`,
    );
  }
  const { type, wordOrder } = schema;
  // msbval is the weight of the top bit of the magnitude, which in a signed number is the second.
  const magnitudeBits = type === 'uint' ? bits : type === 'int' ? bits - 1 : undefined;
  const scale = msbval && magnitudeBits !== undefined ? msbval / 2 ** (magnitudeBits - 1) : undefined;
  const [unit, description] = [meaningful(element.text('uom')), meaningful(element.text('desc'))];
  const node = mapping(element.place, {
    word: offset + 1,
    bit,
    bits,
    type,
    wordOrder,
    scale,
    unit,
    description,
  });
  return { node, lastWord: offset + Math.ceil((bit + bits) / WORD_BITS) };
}

/** A list of two: the transmitter's value, then the receiver's. */
function pairOf(data: Section, key: string, max: number): number[] | undefined {
  if (!data.has(key)) return undefined;
  const pair = data.list(key).map((text) => Number(parseInteger(text)));
  if (pair.length === 2 && pair.every((value) => value >= 0 && value <= max)) return pair;
  return data.mistake(`needs ${key} as [transmit, receive], each from 0 to ${max}`, key);
}

/** One end of a message: 0 is the transmitter, 1 the receiver. */
function readEnds(data: Section): ({ rt: number; subaddress: number; modeCode?: number } | undefined)[] {
  const [commands, rts, subaddresses] = [
    pairOf(data, 'command', 0xffff),
    pairOf(data, 'lru_addr', 31),
    pairOf(data, 'lru_subaddr', 31),
  ];
  return [0, 1].map((end) => {
    const command = commands?.[end] ?? 0;
    const commanded = { rt: command >> 11, subaddress: (command >> 5) & 31 };
    const rt = rts?.[end] ?? commanded.rt;
    const subaddress = subaddresses?.[end] ?? commanded.subaddress;
    if (command === 0 && rt === 0 && subaddress === 0) return undefined;
    if (command !== 0 && (rt !== commanded.rt || subaddress !== commanded.subaddress)) {
      data.mistakes.notice(
        data.place,
        `${data.name} has a command word that disagrees with lru_addr and lru_subaddr, which are used`,
      );
    }
    return { rt, subaddress, modeCode: subaddress === 0 || subaddress === 31 ? command & 31 : undefined };
  });
}

function readMessage(message: Section): Node | undefined {
  const { name, place, mistakes } = message;
  const before = mistakes.count;
  message.require('msg_data');
  const data = message.section('msg_data', DATA_KEYS);
  if (!data) return undefined;
  const [sender, receiver] = readEnds(data);
  const address = sender ?? receiver;
  if (!address)
    return mistakes.count > before ? undefined : data.mistake('names neither a transmitter nor a receiver');
  if (address.modeCode !== undefined && address.modeCode < 16) {
    mistakes.notice(place, `ignoring ${name}, a mode code that carries no data`);
    return undefined;
  }

  const fields = new Map<string, Node>();
  let used = 1;
  for (const kind of ['word_elem', 'bit_elem']) {
    for (const [field, node] of message.named(kind)) {
      const element = new Section(node, `${name}.${field}`, mistakes, ELEMENT_KEYS);
      if (fields.has(field)) element.mistake('is both a word element and a bit element; rename one');
      const read = readElement(element, kind === 'bit_elem');
      if (read) fields.set(field, read.node);
      used = Math.max(used, read?.lastWord ?? 0);
    }
  }
  const words = address.modeCode ? undefined : data.integer('wrdcnt', 0, MAX_WORDS);
  if (words && words < used) mistakes.notice(data.place, `${name} has elements past its wrdcnt of ${words}`);
  return mapping(place, {
    ...address,
    direction: sender ? 'transmit' : 'receive',
    receiver: sender && receiver && mapping(data.place, receiver),
    busName: data.text('bus'),
    rate: (data.number('rate') ?? 0) > 0 ? data.text('rate') : undefined,
    description: meaningful(data.text('desc')),
    words: words && words >= used ? words : undefined,
    fields: { place, value: fields },
  });
}

/** Rewrites one of TIP's DTS1553 files in our own format. What it says of other things than messages is passed over. */
export function readTip(root: Node, mistakes: Mistakes): Node {
  const file = new Section(root, WHOLE, mistakes);
  file.require(DEFINITIONS);
  const messages = new Map<string, Node>();
  for (const [name, node] of file.named(DEFINITIONS)) {
    const message = readMessage(new Section(node, name, mistakes, ['msg_data', 'word_elem', 'bit_elem']));
    if (message) messages.set(name, message);
  }
  return mapping(root.place, { version: 1, messages: { place: root.place, value: messages } });
}
