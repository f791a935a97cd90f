import minimal from 'protobufjs/minimal.js';
import { LongeronError } from '../../errors.js';
import type { FieldSchema, ProtobufSchema } from '../schema.js';
import { MAX_DEPTH, Program, tagOf } from './program.js';
import { READING, scalarCode } from './read-code.js';
import { SCALARS, toBigInt, type Scalar } from './scalars.js';

/** Two bytes can stand for a message of thousands of zeros, so a payload's length does not bound its value's size. */
const MAX_DECODED_FIELDS = 5_000_000;

function refuse(message: string): never {
  throw new LongeronError('INVALID_PAYLOAD', message);
}

/** Narrows the reader to the next length-delimited part, and returns the limit to restore after it. */
function enter(reader: minimal.Reader): number {
  const outer = reader.len;
  const end = reader.uint32() + reader.pos;
  if (end > outer) refuse('the payload ends inside a field');
  reader.len = end;
  return outer;
}

/** Skips a field that a newer publisher added. A known field of another wire type means another message type. */
function skip(reader: minimal.Reader, tag: number, names: Map<number, string>): void {
  const name = names.get(tag >>> 3);
  if (name !== undefined) refuse(`${name} has the wrong wire type`);
  if (tag < 8) refuse('the payload has a field numbered 0');
  reader.skipType(tag & 7, 0, tag >>> 3);
}

/** Like assignment, but right for the key `__proto__` too. */
function define(target: object, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

const runtime = { refuse, enter, skip, define, toBigInt, empty: () => new minimal.Reader(new Uint8Array()) };

/** Prepares a function that reads a payload into plain objects. */
export function compileDecoder(schema: ProtobufSchema): (payload: Uint8Array) => unknown {
  const program = new Program(schema);
  const decoded = { fields: 0 };
  const read = program.compile<(reader: minimal.Reader, depth: number) => unknown>(
    { ...runtime, ...READING, decoded },
    (type, fields) => messageCode(program, type, fields),
  );
  return (payload) => {
    decoded.fields = 0;
    return read(new minimal.Reader(payload), 0);
  };
}

function messageCode(program: Program, type: string, fields: readonly FieldSchema[]): string {
  const place = (field: FieldSchema): string => program.constant(`${type}.${field.name}`);
  const names = program.constant(new Map(fields.map((field) => [field.number, `${type}.${field.name}`])));
  const oneofs = [...new Set(fields.flatMap((field) => field.oneof ?? []))];
  const chosen = (field: FieldSchema): string => `chosen${oneofs.indexOf(field.oneof!)}`;

  const cases = fields.map((field, index) => {
    const choose = field.oneof === undefined ? '' : `${chosen(field)} = ${index};`;
    return casesCode(program, field, `f${index}`, place(field), choose);
  });
  const checks = fields.map((field, index) => {
    if (field.rule === 'required')
      return `if (f${index} === undefined) refuse(${place(field)} + ' is required');`;
    return field.oneof === undefined ? '' : `if (${chosen(field)} !== ${index}) f${index} = undefined;`;
  });
  // A default's text counts too, since each message gets its own copy of default bytes.
  const weight = fields.reduce((sum, field) => sum + 1 + (String(field.default ?? '').length >> 3), 0);
  return `(r, depth) {
    if ((decoded.fields += ${weight}) > ${MAX_DECODED_FIELDS}) refuse('the value would have more than ${MAX_DECODED_FIELDS} fields');
    if (depth > ${MAX_DEPTH}) refuse('the payload nests more than ${MAX_DEPTH} deep');
    ${fields.map((field, index) => `let f${index} = ${initialCode(program, field)};`).join(' ')}
    ${oneofs.map((_, index) => `let chosen${index} = -1;`).join(' ')}
    const b = r.buf;
    while (r.pos < r.len) {
      const tag = r.tag();
      switch (tag) {
        ${cases.join('\n')}
        default: skip(r, tag, ${names});
      }
    }
    ${checks.join(' ')}
    ${objectCode(program, fields)}
  }`;
}

function initialCode(program: Program, field: FieldSchema): string {
  if (field.keyType !== undefined) return '{}';
  if (field.rule === 'repeated') return field.omitEmpty ? 'undefined' : '[]';
  const scalar = program.scalarOf(field);
  const hasPresence = field.rule === 'optional' && field.default === undefined;
  if (!scalar || hasPresence || field.rule === 'required' || field.oneof !== undefined) return 'undefined';
  return zeroCode(program, field, scalar);
}

function zeroCode(program: Program, field: FieldSchema, scalar: Scalar): string {
  const given = field.default;
  if (scalar.method === 'bytes') return `Buffer.from(${program.constant(String(given ?? ''))}, 'base64')`;
  let value: unknown = given ?? scalar.zero;
  if (scalar.long) value = BigInt(given ?? 0);
  else if (scalar.zero === 0) value = Number(value);
  return program.constant(field.labels?.[String(value)] ?? value);
}

function casesCode(
  program: Program,
  field: FieldSchema,
  target: string,
  place: string,
  choose: string,
): string {
  const scalar = program.scalarOf(field);
  const wireType = scalar?.wireType ?? 2;
  const read = readCode(program, field);
  const on = (type: number, code: string): string =>
    `case ${tagOf(field.number, type)}: { let x; ${code} break; }`;

  if (field.keyType !== undefined) {
    const key = SCALARS.get(field.keyType)!;
    const entry = program.constant(new Map([1, 2].map((number) => [number, `an entry of ${field.name}`])));
    const zero = scalar
      ? zeroCode(program, field, scalar)
      : `${program.functionFor(field.type)}(empty(), depth + 1)`;
    return on(
      2,
      `const limit = enter(r);
      let key = ${program.constant(key.zero)};
      while (r.pos < r.len) {
        const tag = r.tag();
        if (tag === ${tagOf(1, key.wireType)}) { ${scalarCode('key', key)} }
        else if (tag === ${tagOf(2, wireType)}) { ${read} }
        else skip(r, tag, ${entry});
      }
      r.len = limit;
      define(${target}, String(key), x ?? ${zero});`,
    );
  }
  if (field.rule === 'repeated') {
    const one = `${read} (${target} ??= []).push(x);`;
    const packed = `const limit = enter(r); while (r.pos < r.len) { ${one} } r.len = limit;`;
    return on(wireType, one) + (wireType === 2 ? '' : on(2, packed));
  }
  // Protobuf would merge the parts. No encoder writes them, and keeping only the last would be silently wrong.
  const once = scalar ? '' : `if (${target} !== undefined) refuse(${place} + ' comes in several parts');`;
  return on(wireType, `${once} ${read} ${target} = x; ${choose}`);
}

/** Reads one value into `x`. */
function readCode(program: Program, field: FieldSchema): string {
  const scalar = program.scalarOf(field);
  if (!scalar)
    return `const outer = enter(r); x = ${program.functionFor(field.type)}(r, depth + 1); r.len = outer;`;
  if (!field.labels) return scalarCode('x', scalar);
  const labels = Object.entries(field.labels).map(
    ([number, label]) => [scalar.long ? BigInt(number) : Number(number), label] as const,
  );
  return `${scalarCode('x', scalar)} x = ${program.constant(new Map(labels))}.get(x) ?? x;`;
}

/** Builds the value, with the fields in the schema's order and the absent ones left out. */
function objectCode(program: Program, fields: readonly FieldSchema[]): string {
  const stores = fields.map(({ name }, index) =>
    name === '__proto__' ? `define(o, '__proto__', f${index});` : `o[${program.constant(name)}] = f${index};`,
  );
  // Copying a template gives the object its final shape at once, which is several times faster than growing it.
  const keys = fields.map(({ name }) => `${JSON.stringify(name)}:null`);
  // Only JSON.parse lays the template out as a literal would be.
  const template = program.constant(JSON.parse(`{${keys.join()}}`));
  return `if (true ${fields.map((_, index) => `&& f${index} !== undefined`).join(' ')}) {
      const o = { ...${template} };
      ${stores.join(' ')}
      return o;
    }
    const o = {};
    ${stores.map((store, index) => `if (f${index} !== undefined) ${store}`).join(' ')}
    return o;`;
}
