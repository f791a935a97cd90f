import minimal from 'protobufjs/minimal.js';
import { LongeronError } from '../../errors.js';
import { misfit } from '../misfit.js';
import type { FieldSchema, ProtobufSchema } from '../schema.js';
import { MAX_DEPTH, Program, tagOf } from './program.js';
import { fitsLong, SCALARS, toBigInt, toWritable, type Scalar } from './scalars.js';
import { writeCode } from './write-code.js';

type Fields = Record<string, unknown>;
type SlabWriter = minimal.Writer & { buf: Uint8Array; pos: number };

const SLAB_BYTES = 16_384;
const SLAB_SPARE_BYTES = 512;

function refuse(message: string): never {
  throw new LongeronError('INVALID_VALUE', message);
}

function fieldsOf(value: unknown, place: string): Fields {
  if (Object.prototype.toString.call(value) !== '[object Object]') throw misfit(place, 'an object', value);
  // A protobufjs message keeps its defaults on its prototype, where they would pass for values.
  return '$type' in (value as Fields) ? { ...(value as Fields) } : (value as Fields);
}

function checkKeys(value: Fields, known: Set<string>, place: string): void {
  const unknown = Object.keys(value).find((key) => !known.has(key) && value[key] !== undefined);
  if (unknown !== undefined) refuse(`${place} has no field ${JSON.stringify(unknown)}`);
}

/** An object's key, as the value that a map's key type needs. What does not fit stays text, and is refused. */
function mapKey(key: string, method: string): unknown {
  if (method === 'string') return key;
  if (method === 'bool') return key === 'true' || (key === 'false' ? false : key);
  if (!/^(0|-?[1-9]\d*)$/.test(key)) return key;
  return method.endsWith('64') ? BigInt(key) : Number(key);
}

const runtime = { refuse, misfit, fieldsOf, checkKeys, mapKey, fitsLong, toBigInt, toWritable };

/** Prepares a function that checks a value and writes it in one pass. */
export function compileEncoder(schema: ProtobufSchema): (value: unknown) => Uint8Array {
  const program = new Program(schema);
  const write = program.compile<
    (value: unknown, writer: minimal.Writer, depth: number, place: string) => void
  >(runtime, (type, fields) => messageCode(program, type, fields));
  let idle: SlabWriter | undefined;
  return (value) => {
    // Payloads are cut from a slab that is never rewritten. A throw or a nested call just starts another.
    const writer = idle ?? slabWriter();
    idle = undefined;
    const start = writer.pos;
    write(value, writer, 0, schema.type);
    if (writer.pos < SLAB_BYTES - SLAB_SPARE_BYTES) idle = writer;
    return writer.buf.subarray(start, writer.pos);
  };
}

function slabWriter(): SlabWriter {
  return Object.assign(minimal.Writer.create(), { buf: Buffer.allocUnsafeSlow(SLAB_BYTES), pos: 0 });
}

function messageCode(program: Program, type: string, fields: readonly FieldSchema[]): string {
  const oneofs = [...new Set(fields.flatMap((field) => field.oneof ?? []))];
  const known = program.constant(new Set(fields.map((field) => field.name)));
  const inOrder = fields.toSorted((a, b) => a.number - b.number);
  return `(v, w, depth, place) {
    if (depth > ${MAX_DEPTH}) refuse(place + ' nests more than ${MAX_DEPTH} deep');
    const plain = v !== null && v !== undefined && Object.getPrototypeOf(v) === Object.prototype;
    if (!plain) v = fieldsOf(v, place);
    let x, found = 0${oneofs.map((_, index) => `, set${index} = false`).join('')};
    ${inOrder.map((field) => fieldCode(program, type, field, oneofs)).join('\n')}
    for (const _ in v) found--;
    if (!plain || found !== 0) checkKeys(v, ${known}, place);
  }`;
}

function fieldCode(program: Program, type: string, field: FieldSchema, oneofs: string[]): string {
  const key = program.constant(field.name);
  const place = program.constant(`${type}.${field.name}`);
  const read =
    field.name in Object.prototype ? `Object.hasOwn(v, ${key}) ? v[${key}] : undefined` : `v[${key}]`;
  const set = field.oneof === undefined ? undefined : `set${oneofs.indexOf(field.oneof)}`;
  const exclusive = set
    ? `if (${set}) refuse(${place} + ' and another field of its oneof are both set'); ${set} = true;`
    : '';
  const missing = field.rule === 'required' ? `else refuse(${place} + ' is required');` : '';
  return `x = ${read};
    if (x !== undefined && x !== null) { found++; ${exclusive} ${presentCode(program, field, place)} } ${missing}`;
}

function presentCode(program: Program, field: FieldSchema, place: string): string {
  const scalar = program.scalarOf(field);
  const delimited = tagOf(field.number, 2);
  if (field.keyType !== undefined) {
    const key = SCALARS.get(field.keyType)!;
    return `for (const [key, value] of Object.entries(fieldsOf(x, ${place}))) {
      w.uint32(${delimited}).fork();
      x = mapKey(key, ${program.constant(key.method)});
      ${checkCode(program, key, `'a key of ' + ${place}`)} ${writeCode(tagOf(1, key.wireType), key)}
      x = value;
      ${valueCode(program, field, place, tagOf(2, scalar?.wireType ?? 2))}
      w.ldelim();
    }`;
  }
  const tag = tagOf(field.number, scalar?.wireType ?? 2);
  if (field.rule !== 'repeated') {
    const implicit = field.rule === undefined && field.oneof === undefined && field.default === undefined;
    return valueCode(program, field, place, tag, implicit);
  }
  const packed = tag !== delimited && field.packed !== false;
  const each = `for (let i = 0; i < list.length; i++) {
    x = list[i]; ${valueCode(program, field, place, packed ? undefined : tag)}
  }`;
  return `const list = x;
    if (!Array.isArray(list)) throw misfit(${place}, 'an array', list);
    ${packed ? `if (list.length > 0) { w.uint32(${delimited}).fork(); ${each} w.ldelim(); }` : each}`;
}

/** Checks and writes `x`, after its tag unless it is packed. A zero is left out where that means the same. */
function valueCode(
  program: Program,
  field: FieldSchema,
  place: string,
  tag?: number,
  omitZero = false,
): string {
  const scalar = program.scalarOf(field);
  if (!scalar)
    return `${writeCode(tag)} w.fork(); ${program.functionFor(field.type)}(x, w, depth + 1, ${place}); w.ldelim();`;
  return `${labelCode(program, field, scalar, place)} ${checkCode(program, scalar, place)} ${enumCode(program, field, place)}
    if (${omitZero ? scalar.isSet : 'true'}) { ${writeCode(tag, scalar)} }`;
}

function labelCode(program: Program, { labels }: FieldSchema, scalar: Scalar, place: string): string {
  if (!labels) return '';
  const entries = Object.entries(labels).reverse();
  const numbers = new Map(
    entries.map(([number, label]) => [label, scalar.long ? BigInt(number) : Number(number)]),
  );
  const expected = program.constant(`a number or one of ${Object.values(labels).slice(0, 20).join(', ')}`);
  return `if (typeof x === 'string') {
    const number = ${program.constant(numbers)}.get(x);
    if (number === undefined) throw misfit(${place}, ${expected}, x);
    x = number;
  }`;
}

function enumCode(program: Program, { type }: FieldSchema, place: string): string {
  if (SCALARS.has(type)) return '';
  const numbers = program.constant(new Set(Object.values(program.schema.enums![type]!)));
  return `if (!${numbers}.has(x)) throw misfit(${place}, ${program.constant(`a number of enum ${type}`)}, x);`;
}

function checkCode(program: Program, scalar: Scalar, place: string): string {
  return `if (!(${scalar.fits})) throw misfit(${place}, ${program.constant(scalar.expected)}, x);`;
}
