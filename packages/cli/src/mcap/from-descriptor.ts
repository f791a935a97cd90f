import type { FieldSchema, ProtobufSchema } from '@longeron/core';
import {
  decodeFiles,
  LABEL,
  TYPE,
  type EnumDescriptor,
  type FieldDescriptor,
  type MessageDescriptor,
} from './descriptor-types.js';

const SCALARS = new Map(Object.entries(TYPE).map(([name, number]) => [number, name]));

interface Declared {
  readonly message: MessageDescriptor;
  readonly proto3: boolean;
}

/**
 * Reads a binary FileDescriptorSet as plain data. protobufjs has its own way to, but generates code from the
 * names on the way, and a recording may come from anyone.
 */
export function fromDescriptorSet(type: string, bytes: Uint8Array): ProtobufSchema {
  const declared = new Map<string, Declared>();
  const declaredEnums = new Map<string, EnumDescriptor>();
  for (const file of decodeFiles(bytes)) {
    if (file.syntax === 'editions') throw new Error('protobuf editions are not supported');
    const declare = (scope: string, messages: MessageDescriptor[], enums: EnumDescriptor[] = []): void => {
      for (const each of enums) declaredEnums.set(scope + each.name, each);
      for (const message of messages) {
        declared.set(scope + message.name, { message, proto3: file.syntax === 'proto3' });
        declare(`${scope}${message.name}.`, message.nestedType, message.enumType);
      }
    };
    declare(file.package ? `${file.package}.` : '', file.messageType, file.enumType);
  }

  const needed = new Set([type]);
  const enums = new Map<string, Record<string, number>>();

  /** protoc writes full names, but protobufjs writes names relative to the innermost scope that has them. */
  const resolve = (scope: string, name: string): string => {
    if (name.startsWith('.')) return name.slice(1);
    for (const levels = scope.split('.'); levels.length > 0; levels.pop()) {
      const candidate = [...levels, name].join('.');
      if (declared.has(candidate) || declaredEnums.has(candidate)) return candidate;
    }
    return name;
  };

  const typeOf = (scope: string, field: FieldDescriptor | undefined): string => {
    if (!field || !SCALARS.has(field.type)) throw new Error(`${scope} has a field of an unsupported type`);
    if (!field.typeName) return SCALARS.get(field.type)!;
    const name = resolve(scope, field.typeName);
    const values = declaredEnums.get(name)?.value;
    if (!values) needed.add(name);
    else if (!enums.has(name))
      enums.set(name, Object.fromEntries(values.map((v) => [v.name, v.number ?? 0])));
    return name;
  };

  const convert = (scope: string, { message, proto3 }: Declared, field: FieldDescriptor): FieldSchema => {
    const { name, number } = field;
    const entry = field.typeName ? declared.get(resolve(scope, field.typeName))?.message : undefined;
    if (entry?.options?.mapEntry) {
      const [key, value] = [1, 2].map((wanted) => entry.field.find((each) => each.number === wanted));
      return { name, number, type: typeOf(scope, value), keyType: typeOf(scope, key) };
    }
    const plain = { name, number, type: typeOf(scope, field) };
    if (field.label === LABEL.repeated) {
      return { ...plain, rule: 'repeated', ...((field.options?.packed ?? proto3) ? {} : { packed: false }) };
    }
    if (field.label === LABEL.required) return { ...plain, rule: 'required' };
    if (field.oneofIndex !== undefined && !field.proto3Optional) {
      return { ...plain, oneof: message.oneofDecl[field.oneofIndex]?.name };
    }
    return field.proto3Optional || !proto3 ? { ...plain, rule: 'optional' } : plain;
  };

  // `needed` grows as the loop meets the types that fields refer to.
  const messages = new Map<string, FieldSchema[]>();
  for (const name of needed) {
    const owner = declared.get(name);
    if (!owner) throw new Error(`it does not describe ${name}`);
    messages.set(
      name,
      owner.message.field.map((field) => convert(name, owner, field)),
    );
  }
  return {
    encoding: 'protobuf',
    type,
    messages: Object.fromEntries(messages),
    enums: Object.fromEntries(enums),
  };
}
